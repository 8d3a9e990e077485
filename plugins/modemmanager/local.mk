if PLUGIN_MODEMMANAGER
plugin_LTLIBRARIES += plugins/modemmanager/modemmanager.la
plugins_modemmanager_modemmanager_la_SOURCES = \
	plugins/modemmanager/arrival.c plugins/modemmanager/arrival.h \
	plugins/modemmanager/choice.c plugins/modemmanager/choice.h \
	plugins/modemmanager/hazard.c plugins/modemmanager/hazard.h \
	plugins/modemmanager/location.c plugins/modemmanager/location.h \
	plugins/modemmanager/plugin.c \
	plugins/modemmanager/status.c plugins/modemmanager/status.h \
	plugins/modemmanager/voice.c plugins/modemmanager/voice.h \
	plugins/modemmanager/voice-call.c plugins/modemmanager/voice-private.h \
	plugins/modemmanager/watch.c plugins/modemmanager/watch.h
plugins_modemmanager_modemmanager_la_CFLAGS = $(AM_CFLAGS) $(MM_CFLAGS)
plugins_modemmanager_modemmanager_la_LIBADD = \
	$(QMI_BACKEND_LIBS) $(ROUTE_LIBS) lib/libnmea.la $(MM_LIBS)
plugins_modemmanager_modemmanager_la_LDFLAGS = \
	-module -avoid-version -export-symbols-regex '^ecalld_plugin$$'
endif
