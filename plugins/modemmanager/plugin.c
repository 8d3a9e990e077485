/* SPDX-License-Identifier: Apache-2.0 */
/* modemmanager.so: a modem that ModemManager owns, reached by the best way that there is. */
#include "plugins/common/at-backend.h"
#include "plugins/common/route.h"
#include "plugins/modemmanager/arrival.h"
#include "plugins/modemmanager/choice.h"
#include "plugins/modemmanager/hazard.h"
#include "plugins/modemmanager/location.h"
#include "plugins/modemmanager/status.h"
#include "plugins/modemmanager/voice.h"
#include "plugins/modemmanager/watch.h"
#include "plugins/qmi/modem.h"

/* The link that systemd/78-ecalld.rules makes. */
#define RESERVED_PORT "/dev/ecall-at"

/* How long a way has to get ready, at first or after a loss, before another is tried. */
#define PATIENCE_MS 5000
/* After a call: for the next attempt of its round, and for late news of its MSD. */
#define SETTLE_MS 2000
/* Trying a better way again leaves the modem without one for up to PATIENCE_MS. */
#define RETRY_S 300

struct plugin {
    struct ecalld_host *host;
    struct route *route;
    struct ecalld_host *backend_host;
    struct watch *watch;
    struct arrival *arrival;
    struct hazard *hazard;
    struct location *location; /* NULL unless the host wants positions */
    struct status status;

    const char *at_path;
    char *proxy_path; /* outlasts ModemManager */
    bool over_mbim;
    bool proxy_moved; /* the backend in use has an older path */
    MMObject *object;
    MMModemVoice *voice;

    struct way_record ways[WAY_COUNT];
    enum way way;
    bool ready;
    GHashTable *calls; /* ids */
    bool staying;      /* until the wait is over: a call has just ended, or the backend is lost */
    guint wait_timer;
    guint retry_timer;
};

static void choose(struct plugin *self);

static void describe_modem(struct plugin *self)
{
    MMModem *modem = mm_object_peek_modem(self->object);

    route_describe(self->route, "manufacturer", mm_modem_get_manufacturer(modem) ?: "unknown");
    route_describe(self->route, "model", mm_modem_get_model(modem) ?: "unknown");
    route_describe(self->route, "firmware", mm_modem_get_revision(modem) ?: "unknown");
}

static void announce(struct plugin *self, const char *route)
{
    g_message("Trying the route %s", route);
    route_describe(self->route, "route", route);
}

static struct route_backend start_backend(void *owner, struct ecalld_host *host)
{
    struct plugin *self = owner;

    self->backend_host = host;
    switch (self->way) {
    case WAY_AT:
        announce(self, "reserved-at-port");
        return at_backend_new_serial(host, self->at_path);
#ifdef WITH_QMI_BACKEND
    case WAY_PROXY:
        announce(self, self->over_mbim ? "mbim-proxy" : "qmi-proxy");
        return (struct route_backend){
            &qmi_backend_operations,
            qmi_backend_new(host, self->proxy_path, true, self->over_mbim),
        };
#endif
    case WAY_VOICE:
        announce(self, "modemmanager-voice");
        describe_modem(self);
        return (struct route_backend){&voice_operations, voice_new(host, self->object)};
    default:
        return (struct route_backend){0};
    }
}

static gboolean on_wait_over(void *data)
{
    struct plugin *self = data;

    self->wait_timer = 0;
    self->staying = false;
    self->ways[self->way].silent = !self->ready;
    choose(self);
    return G_SOURCE_REMOVE;
}

static void wait_for(struct plugin *self, guint ms)
{
    g_clear_handle_id(&self->wait_timer, g_source_remove);
    self->wait_timer = g_timeout_add(ms, on_wait_over, self);
}

static void forgive(struct plugin *self)
{
    for (enum way way = WAY_AT; way < WAY_COUNT; way++)
        self->ways[way].silent = false;
}

static gboolean on_retry(void *data)
{
    struct plugin *self = data;

    self->retry_timer = 0;
    forgive(self);
    choose(self);
    return G_SOURCE_REMOVE;
}

static void take_way(struct plugin *self, enum way way)
{
    self->way = way;
    self->ways[way].silent = false;
    self->ready = self->proxy_moved = false;
    self->status = (struct status){0};
    g_hash_table_remove_all(self->calls);
    g_clear_handle_id(&self->wait_timer, g_source_remove);
    route_switch(self->route, start_backend);
}

static bool exists(const char *path)
{
    return path && g_file_test(path, G_FILE_TEST_EXISTS);
}

static void report_state(struct plugin *self)
{
    /* The other ways ask the modem itself, which knows more and outlives ModemManager. */
    if (self->object && (self->way == WAY_NONE || self->way == WAY_VOICE))
        status_report(&self->status, self->host, self->object);
    route_fault(self->route, QMI_FAULT_CANNOT_CALL,
                self->object && self->way == WAY_NONE
                    ? "ModemManager offers neither voice calls nor a QMI or MBIM port on this "
                      "modem; reserve an AT port and name it in AtDevice"
                    : NULL);
}

static void choose(struct plugin *self)
{
    bool in_call = g_hash_table_size(self->calls) > 0;
    enum way best;

    self->ways[WAY_AT].present = exists(self->at_path);
    self->ways[WAY_PROXY].present = exists(self->proxy_path);
    self->ways[WAY_VOICE].present = self->voice != NULL;
    self->ways[self->way].present |= self->ready;

    best = in_call || self->staying ? self->way : choice_best(self->ways, self->way);
    if (best != self->way || (best == WAY_PROXY && self->proxy_moved && !in_call))
        take_way(self, best);

    if (self->way != WAY_NONE && !self->ready && !self->wait_timer)
        wait_for(self, PATIENCE_MS);
    if (!self->retry_timer && choice_has_missed(self->ways, self->way))
        self->retry_timer = g_timeout_add_seconds(RETRY_S, on_retry, self);
    report_state(self);
}

static void note_call(struct plugin *self, const struct ecalld_call *call)
{
    if (call->state != ECALLD_CALL_ENDED) {
        g_hash_table_add(self->calls, GUINT_TO_POINTER(call->id));
        return;
    }
    g_hash_table_remove(self->calls, GUINT_TO_POINTER(call->id));
    self->staying = true;
    if (self->ready)
        wait_for(self, SETTLE_MS);
}

static bool filter(void *owner, struct ecalld_event *event)
{
    struct plugin *self = owner;

    if (self->way != WAY_VOICE && !hazard_filter(self->hazard, event))
        return false;

    switch (event->kind) {
    case ECALLD_EVENT_CALL:
        note_call(self, &event->call);
        break;
    case ECALLD_EVENT_READY:
        self->ready = true;
        self->ways[self->way] = (struct way_record){.tried = true, .can = event->modem.can};
        /* A switch drops this event, so a waiting trigger is kept for a way that can do more. */
        choose(self);
        break;
    case ECALLD_EVENT_LOST:
        self->ready = false;
        /* Its call may be up, and ModemManager lists a modem that restarts a while longer. */
        self->staying = true;
        g_hash_table_remove_all(self->calls);
        wait_for(self, PATIENCE_MS);
        choose(self);
        break;
    default:
        break;
    }
    return true;
}

static void release_event(void *user, const struct ecalld_event *event)
{
    struct plugin *self = user;

    self->backend_host->notify(self->backend_host, event);
}

static void follow_proxy_port(struct plugin *self)
{
#ifdef WITH_QMI_BACKEND
    MMModem *modem = mm_object_peek_modem(self->object);
    g_autofree char *path = watch_port_path(modem, MM_MODEM_PORT_TYPE_QMI);
    bool over_mbim = !path;

    if (over_mbim)
        path = watch_port_path(modem, MM_MODEM_PORT_TYPE_MBIM);
    /* A port that ModemManager failed to probe this time may well still work. */
    if (!path || (g_strcmp0(path, self->proxy_path) == 0 && over_mbim == self->over_mbim))
        return;
    g_free(self->proxy_path);
    self->proxy_path = g_steal_pointer(&path);
    self->over_mbim = over_mbim;
    self->proxy_moved = true;
    self->ways[WAY_PROXY] = (struct way_record){0};
#endif
}

static void on_view(void *user, const struct watch_view *view)
{
    struct plugin *self = user;
    MMModemVoice *voice = view->object ? mm_object_peek_modem_voice(view->object) : NULL;

    if (g_set_object(&self->object, view->object) && self->object)
        forgive(self);
    if (self->object)
        follow_proxy_port(self);
    if (g_set_object(&self->voice, voice) && self->way == WAY_VOICE) {
        self->staying = false;
        take_way(self, WAY_NONE);
    }
    hazard_follow(self->hazard, view, g_hash_table_size(self->calls) > 0);
    choose(self);

    if (self->location)
        location_follow(self->location, self->object);
    route_fault(self->route, "several-modems",
                view->ambiguous ? "ModemManager has more than one modem; set [Modem] Device to a "
                                  "port, the sysfs path or the IMEI of the one for eCall"
                                : NULL);
}

static void on_at_port(void *user)
{
    struct plugin *self = user;

    self->ways[WAY_AT] = (struct way_record){0};
    choose(self);
}

static void *plugin_open(struct ecalld_host *host, char *error, size_t error_size)
{
    struct plugin *self = g_new0(struct plugin, 1);
    const char *at_path;

    self->host = host;
    self->route = route_new(host, filter, self);
#ifdef WITH_QMI_BACKEND
    route_keep_settings(self->route, qmi_backend_settings);
#endif
    at_path = route_setting(self->route, "AtDevice");
    self->at_path = at_path && *at_path ? at_path : RESERVED_PORT;
    if (at_path && *at_path && !exists(at_path))
        g_warning("AtDevice %s does not exist; waiting for it", at_path);

    self->calls = g_hash_table_new(NULL, NULL);
    self->hazard = hazard_new(release_event, self);
    self->location = host->wants_position ? location_new(host) : NULL;
    self->arrival = arrival_new(self->at_path, on_at_port, self);
    self->watch = watch_new(route_setting(self->route, "Device"), on_view, self);
    choose(self);
    return self->route;
}

static void plugin_close(void *route)
{
    struct plugin *self = route_owner(route);

    route_free(self->route);
    watch_free(self->watch);
    arrival_free(self->arrival);
    location_free(self->location);
    hazard_free(self->hazard);
    g_clear_handle_id(&self->wait_timer, g_source_remove);
    g_clear_handle_id(&self->retry_timer, g_source_remove);
    g_clear_object(&self->voice);
    g_clear_object(&self->object);
    g_hash_table_unref(self->calls);
    g_free(self->proxy_path);
    g_free(self);
}

/* The call counts from here, since a backend may say nothing until it is on air. */
static void plugin_dial(void *route, const struct ecalld_dial *dial)
{
    struct plugin *self = route_owner(route);

    if (self->ready)
        g_hash_table_add(self->calls, GUINT_TO_POINTER(dial->id));
    route_dial(route, dial);
}

const struct ecalld_plugin ecalld_plugin = {
    ROUTE_OPERATIONS,
    .open = plugin_open,
    .close = plugin_close,
    .dial = plugin_dial,
};
