# What a module links to reach its modem in more than one way, AT among them.
ROUTE_LIBS = plugins/common/libroute.la $(AT_LIBS)

noinst_LTLIBRARIES += plugins/common/libroute.la
plugins_common_libroute_la_SOURCES = \
	plugins/common/at-backend.c plugins/common/at-backend.h \
	plugins/common/device.h plugins/common/proxy.h \
	plugins/common/route.c plugins/common/route.h
plugins_common_libroute_la_LIBADD = $(GLIB_LIBS)

check_PROGRAMS += tests/unit/test-route
TESTS += tests/unit/test-route
tests_unit_test_route_LDADD = $(ROUTE_LIBS)
