/* SPDX-License-Identifier: Apache-2.0 */
/*
 * mbim.so. MBIM itself has no voice calls, so this chooses among the other ways into the modem.
 * The survey and the backend never exist together, so that the device has one reader.
 */
#include <string.h>
#include <sys/stat.h>

#include "plugins/common/at-backend.h"
#include "plugins/mbim/data-only.h"
#include "plugins/mbim/survey.h"
#include "plugins/qmi/modem.h"

#define COMMAND_TIMEOUT_MS 5000
#define COMMAND_TIMEOUT_MAX_MS (3600 * 1000)
/* How long a backend has to become ready, in command time-outs. It doubles while all fail. */
#define PATIENCE_FACTOR 3u
#define PATIENCE_DOUBLINGS_MAX 3
#define WATCH_MS 100

/* The best comes first. */
enum way {
    WAY_QMI,
    WAY_AT_PORT,
    WAY_TUNNEL,
    WAY_NONE,
};

struct plugin {
    struct route *route;
    struct port_config port;
    const char *at_device; /* or NULL */
    unsigned timeout_ms;

    struct survey *survey;
    gint64 at_port_alone_us; /* since when the AT port is there and MBIM is not; or 0 */
    struct services services;
    struct stat node; /* the device that was surveyed; zero if there was none */

    enum way way;
    bool passed_over;   /* a better way did not answer, and might next time */
    guint watch_source; /* while the backend is not ready */
    gint64 deadline_us;
    unsigned failed_rounds;
};

static void survey_again(struct plugin *plugin);

static struct stat look_at(const char *path)
{
    struct stat node;

    return stat(path, &node) == 0 ? node : (struct stat){0};
}

/* A modem that has left the bus gets a new device node, and may have other services. */
static bool is_replaced(const struct plugin *plugin)
{
    struct stat now = look_at(plugin->port.path);

    return now.st_ino != plugin->node.st_ino || now.st_rdev != plugin->node.st_rdev ||
           memcmp(&now.st_ctim, &plugin->node.st_ctim, sizeof now.st_ctim) != 0;
}

#ifdef WITH_QMI_BACKEND
#define HAS_QMI_BACKEND true
#else
#define HAS_QMI_BACKEND false
#endif

static bool is_offered(const struct plugin *plugin, enum way way)
{
    switch (way) {
    case WAY_QMI:
        return HAS_QMI_BACKEND && plugin->services.has_qmi;
    case WAY_AT_PORT:
        return plugin->at_device;
    case WAY_TUNNEL:
        return plugin->services.tunnel;
    default:
        return true;
    }
}

static const char *cannot_call_detail(const struct plugin *plugin)
{
    if (!plugin->services.has_qmi)
        return "MBIM has no voice calls, and this modem offers neither QMI nor an AT tunnel. Set "
               "AtDevice to its AT port, or fit a modem with voice support";
    return "This modem offers QMI over MBIM, but the plugin was built without libqmi. Install "
           "libqmi-glib-dev and rebuild it, or set AtDevice to the modem's AT port";
}

static void name_route(const struct plugin *plugin, const char *name)
{
    g_message("Route to the MBIM modem: %s", name);
    route_describe(plugin->route, "route", name);
}

static struct route_backend start_backend(void *owner, struct ecalld_host *host)
{
    struct plugin *plugin = owner;
    g_autofree char *name = NULL;

    switch (plugin->way) {
#ifdef WITH_QMI_BACKEND
    case WAY_QMI:
        return (struct route_backend){
            &qmi_backend_operations,
            qmi_backend_new(host, plugin->port.path, plugin->port.proxy, true)};
#endif
    case WAY_AT_PORT:
        name_route(plugin, "AT port");
        return at_backend_new_serial(host, plugin->at_device);
    case WAY_TUNNEL:
        name = g_strdup_printf("%s AT tunnel", plugin->services.tunnel->vendor);
        name_route(plugin, name);
        return at_backend_new(host, tunnel_new(&plugin->port, plugin->services.tunnel));
    default:
        name_route(plugin, "none");
        return data_only_new(host, &plugin->port, cannot_call_detail(plugin));
    }
}

static gboolean watch(void *data);

static void await_ready(struct plugin *plugin)
{
    gint64 patience_ms = (gint64)plugin->timeout_ms * (PATIENCE_FACTOR << plugin->failed_rounds);

    plugin->deadline_us = g_get_monotonic_time() + patience_ms * G_TIME_SPAN_MILLISECOND;
    if (!plugin->watch_source)
        plugin->watch_source = g_timeout_add(WATCH_MS, watch, plugin);
}

/* Takes the best way that is no better than this one. */
static void take_way(struct plugin *plugin, enum way way)
{
    while (way < WAY_NONE && !is_offered(plugin, way))
        way++;
    /* Silence does not prove that the modem cannot call. */
    if (way >= WAY_NONE && plugin->passed_over) {
        plugin->failed_rounds = MIN(plugin->failed_rounds + 1, PATIENCE_DOUBLINGS_MAX);
        survey_again(plugin);
        return;
    }
    plugin->way = way;
    route_switch(plugin->route, start_backend);
    await_ready(plugin);
}

static gboolean watch(void *data)
{
    struct plugin *plugin = data;

    if (is_replaced(plugin)) {
        survey_again(plugin);
    } else if (g_get_monotonic_time() >= plugin->deadline_us) {
        g_warning("The modem does not become ready on this route; trying the next");
        plugin->passed_over = true;
        take_way(plugin, plugin->way + 1);
    }
    return G_SOURCE_CONTINUE;
}

/* The ports of one modem appear one after the other, so MBIM is given some time. */
static bool at_port_stays_alone(struct plugin *plugin)
{
    gint64 now_us = g_get_monotonic_time();

    if (!plugin->at_device || !g_file_test(plugin->at_device, G_FILE_TEST_EXISTS)) {
        plugin->at_port_alone_us = 0;
        return false;
    }
    plugin->at_port_alone_us = plugin->at_port_alone_us ?: now_us;
    return now_us - plugin->at_port_alone_us >= plugin->timeout_ms * G_TIME_SPAN_MILLISECOND;
}

static void on_surveyed(void *data, const struct services *services)
{
    struct plugin *plugin = data;

    if (!services && !at_port_stays_alone(plugin))
        return;
    plugin->services = services ? *services : (struct services){0};
    plugin->passed_over = !services;
    plugin->node = look_at(plugin->port.path);
    g_clear_pointer(&plugin->survey, survey_free);
    take_way(plugin, WAY_QMI);
}

static struct route_backend start_survey(void *owner, struct ecalld_host *host)
{
    struct plugin *plugin = owner;

    plugin->at_port_alone_us = 0;
    plugin->survey = survey_new(&plugin->port, on_surveyed, plugin);
    return (struct route_backend){0};
}

static void survey_again(struct plugin *plugin)
{
    g_clear_handle_id(&plugin->watch_source, g_source_remove);
    route_switch(plugin->route, start_survey);
}

/* With no other way, a QMI that has no VOICE is kept: that service may only be starting late. */
static bool qmi_can_give_way(const struct plugin *plugin)
{
    return plugin->way == WAY_QMI &&
           (is_offered(plugin, WAY_AT_PORT) || is_offered(plugin, WAY_TUNNEL));
}

static void on_ready(struct plugin *plugin, struct ecalld_modem *modem)
{
    bool was_awaited = plugin->watch_source;

    if (was_awaited && is_replaced(plugin)) {
        survey_again(plugin);
        return;
    }
    if (qmi_can_give_way(plugin) && !(modem->can & ECALLD_CAN_CALL)) {
        take_way(plugin, WAY_AT_PORT);
        return;
    }
    if (plugin->way == WAY_QMI && was_awaited)
        name_route(plugin, "QMI over MBIM");
    if (plugin->way == WAY_TUNNEL)
        modem->can |= ECALLD_IS_DEGRADED;
    g_clear_handle_id(&plugin->watch_source, g_source_remove);
    plugin->failed_rounds = 0;
}

static bool filter(void *owner, struct ecalld_event *event)
{
    struct plugin *plugin = owner;

    switch (event->kind) {
    case ECALLD_EVENT_READY:
        on_ready(plugin, &event->modem);
        return true;
    case ECALLD_EVENT_LOST:
        /* A backend knows best how to get its own modem back, as after a restart that it caused. */
        if (plugin->passed_over || plugin->way == WAY_NONE)
            survey_again(plugin);
        else if (!plugin->watch_source)
            await_ready(plugin);
        return true;
    case ECALLD_EVENT_FAULT:
        return !qmi_can_give_way(plugin) || strcmp(event->fault.name, QMI_FAULT_CANNOT_CALL) != 0;
    default:
        return true;
    }
}

static void discard_log(const char *domain, GLogLevelFlags level, const char *text, void *data)
{
}

static void *plugin_open(struct ecalld_host *host, char *error, size_t error_size)
{
    const char *device = host->setting(host, "Device");
    const char *timeout_text = host->setting(host, "CommandTimeout");
    guint64 timeout_ms = COMMAND_TIMEOUT_MS;
    struct plugin *plugin;

    if (!device || !*device) {
        g_strlcpy(error, "Device is not set; name the modem's MBIM port, such as /dev/cdc-wdm0",
                  error_size);
        return NULL;
    }
    if (g_strcmp0(device, host->setting(host, "AtDevice")) == 0) {
        g_strlcpy(error, "AtDevice is the same as Device; name the modem's separate AT port",
                  error_size);
        return NULL;
    }
    /* The backend warns of a bad value. */
    if (timeout_text)
        g_ascii_string_to_unsigned(timeout_text, 10, 1, COMMAND_TIMEOUT_MAX_MS, &timeout_ms, NULL);
    /* libmbim prints a reply that comes too late, and that may hold an MSD or an IMSI. */
    g_log_set_handler("Mbim", G_LOG_LEVEL_DEBUG, discard_log, NULL);

    plugin = g_new0(struct plugin, 1);
    plugin->route = route_new(host, filter, plugin);
#ifdef WITH_QMI_BACKEND
    route_keep_settings(plugin->route, qmi_backend_settings);
#endif
    plugin->timeout_ms = timeout_ms;
    plugin->port = (struct port_config){
        .path = route_setting(plugin->route, "Device"),
        .proxy = g_strcmp0(route_setting(plugin->route, "Proxy"), "no") != 0,
        .timeout_s = (timeout_ms + 999) / 1000,
    };
    plugin->at_device = route_setting(plugin->route, "AtDevice");
    if (plugin->at_device && !*plugin->at_device)
        plugin->at_device = NULL;
    survey_again(plugin);
    return plugin->route;
}

static void plugin_close(void *self)
{
    struct plugin *plugin = route_owner(self);

    g_clear_pointer(&plugin->survey, survey_free);
    route_free(plugin->route);
    g_clear_handle_id(&plugin->watch_source, g_source_remove);
    g_free(plugin);
}

const struct ecalld_plugin ecalld_plugin = {
    ROUTE_OPERATIONS,
    .open = plugin_open,
    .close = plugin_close,
    .dial = route_dial,
};
