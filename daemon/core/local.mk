noinst_LTLIBRARIES += daemon/core/libcore.la
daemon_core_libcore_la_SOURCES = \
	daemon/core/action.h \
	daemon/core/adopt.c \
	daemon/core/call.c \
	daemon/core/callback.c \
	daemon/core/card.c \
	daemon/core/core.c \
	daemon/core/core.h \
	daemon/core/dial.c \
	daemon/core/domain.c \
	daemon/core/domain.h \
	daemon/core/incident.c \
	daemon/core/link.c \
	daemon/core/machines.h \
	daemon/core/message.c \
	daemon/core/names.c \
	daemon/core/names.h \
	daemon/core/numbers.c \
	daemon/core/others.c \
	daemon/core/redial.c \
	daemon/core/registration.c \
	daemon/core/settings.c \
	daemon/core/settings.h \
	daemon/core/snapshot.c \
	daemon/core/snapshot.h \
	daemon/core/state.h \
	daemon/core/status.c \
	daemon/core/status.h \
	daemon/core/timers.c \
	daemon/core/transfer.c \
	daemon/core/trigger.c

check_PROGRAMS += tests/unit/test-core
TESTS += tests/unit/test-core
EXTRA_DIST += tests/unit/core/state-version-1
tests_unit_test_core_SOURCES = \
	tests/unit/core/bench.c \
	tests/unit/core/bench.h \
	tests/unit/core/callback.c \
	tests/unit/core/card.c \
	tests/unit/core/conformance.c \
	tests/unit/core/domain.c \
	tests/unit/core/redial.c \
	tests/unit/core/registration.c \
	tests/unit/core/restart.c \
	tests/unit/core/transfer.c \
	tests/unit/core/trigger.c
tests_unit_test_core_LDADD = $(core_test_libs)
core_test_libs = daemon/store/librecord.la daemon/core/libcore.la \
	daemon/core/liblocations.la lib/libcodec.la $(GLIB_LIBS) -lm

check_PROGRAMS += tests/unit/test-simulation
TESTS += tests/unit/test-simulation
tests_unit_test_simulation_SOURCES = \
	tests/simulation/calls.c \
	tests/simulation/check-actions.c \
	tests/simulation/check-state.c \
	tests/simulation/links.c \
	tests/simulation/machine.c \
	tests/simulation/main.c \
	tests/simulation/modem.c \
	tests/simulation/watch.c \
	tests/simulation/watch.h \
	tests/simulation/world.h
tests_unit_test_simulation_LDADD = $(core_test_libs)
