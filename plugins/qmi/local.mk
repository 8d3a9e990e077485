if WITH_QMI_BACKEND
# What a module links to drive a QMI modem, beside lib/libcodec.la, which AT_LIBS has too.
QMI_BACKEND_LIBS = plugins/qmi/libbackend.la

noinst_LTLIBRARIES += plugins/qmi/libbackend.la
plugins_qmi_libbackend_la_SOURCES = \
	plugins/qmi/attach.c \
	plugins/qmi/calls.c \
	plugins/qmi/card.c \
	plugins/qmi/channel.c plugins/qmi/channel.h \
	plugins/qmi/channel-private.h plugins/qmi/channel-request.c \
	plugins/qmi/dial.c \
	plugins/qmi/firmware.c \
	plugins/qmi/health.c \
	plugins/qmi/modem.c plugins/qmi/modem.h plugins/qmi/modem-private.h \
	plugins/qmi/msd.c \
	plugins/qmi/network.c \
	plugins/qmi/parse.h plugins/qmi/parse-common.c plugins/qmi/parse-nas.c \
	plugins/qmi/parse-uim.c plugins/qmi/parse-voice.c \
	plugins/qmi/settings.c \
	plugins/qmi/setup.c \
	plugins/qmi/status.c \
	plugins/qmi/tlv.c plugins/qmi/tlv.h \
	plugins/qmi/wire.h
plugins_qmi_libbackend_la_CPPFLAGS = $(AM_CPPFLAGS) $(QMI_CFLAGS)
plugins_qmi_libbackend_la_LIBADD = $(QMI_LIBS)

check_PROGRAMS += tests/unit/test-qmi-parse
TESTS += tests/unit/test-qmi-parse
tests_unit_test_qmi_parse_LDADD = $(QMI_BACKEND_LIBS) lib/libcodec.la
endif

if PLUGIN_QMI
plugin_LTLIBRARIES += plugins/qmi/qmi.la
plugins_qmi_qmi_la_SOURCES = plugins/qmi/plugin.c
plugins_qmi_qmi_la_CPPFLAGS = $(AM_CPPFLAGS) $(QMI_CFLAGS)
plugins_qmi_qmi_la_LIBADD = $(QMI_BACKEND_LIBS) lib/libcodec.la
plugins_qmi_qmi_la_LDFLAGS = -module -avoid-version -export-symbols-regex '^ecalld_plugin$$'
endif
