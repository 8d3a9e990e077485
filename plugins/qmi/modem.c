/* SPDX-License-Identifier: Apache-2.0 */
/* The modem's life cycle, and where each indication goes. */
#include "plugins/qmi/modem.h"

#include <string.h>

#include "plugins/qmi/modem-private.h"

void qmi_modem_fault(struct qmi_modem *modem, enum qmi_fault fault, const char *detail)
{
    static const char *const names[] = {
        [FAULT_CANNOT_CALL] = QMI_FAULT_CANNOT_CALL,
        [FAULT_NUMBER_OVERRIDDEN] = "modem-number-overridden",
    };
    struct ecalld_event event = {.kind = ECALLD_EVENT_FAULT, .fault.active = detail != NULL};

    if (event.fault.active == (bool)(modem->faults & 1U << fault))
        return;
    modem->faults ^= 1U << fault;
    g_strlcpy(event.fault.name, names[fault], sizeof event.fault.name);
    g_strlcpy(event.fault.detail, detail ? detail : "", sizeof event.fault.detail);
    modem->host->notify(modem->host, &event);
}

void qmi_modem_malformed(const char *what)
{
    g_warning("Ignored a malformed QMI message: %s", what);
}

static void hear_calls(struct qmi_modem *modem, struct tlv_bytes message)
{
    struct voice_calls list;

    if (qmi_parse_calls(message, true, &list)) {
        qmi_status_apply(modem, &list, false);
        return;
    }
    qmi_modem_malformed("call status");
    qmi_calls_refresh(modem);
}

void qmi_modem_hear_voice(struct qmi_modem *modem, uint16_t id, struct tlv_bytes message)
{
    if (qmi_dial_hold(modem, id, message))
        return;
    if (id == VOICE_CALL_STATUS)
        hear_calls(modem, message);
    else if (id == VOICE_HANDOVER)
        qmi_status_hear_handover(modem, message);
    else if (id == VOICE_ECALL_STATUS)
        qmi_msd_hear_status(modem, message);
    else if (id == VOICE_ECALL_TIMERS)
        qmi_msd_hear_timers(modem, message);
    else if (id == VOICE_MSD_WANTED)
        qmi_msd_hear_wanted(modem);
}

static void on_indication(void *data, QmiService service, uint16_t id, struct tlv_bytes message)
{
    if (service == QMI_SERVICE_VOICE)
        qmi_modem_hear_voice(data, id, message);
    else if (service == QMI_SERVICE_NAS)
        qmi_network_hear(data, id, message);
    else if (service == QMI_SERVICE_UIM && id == UIM_CARD_STATUS)
        qmi_card_hear(data, message);
}

static void forget(struct qmi_state *state)
{
    g_clear_handle_id(&state->health.timer, g_source_remove);
    g_clear_handle_id(&state->calls.change_timer, g_source_remove);
    g_queue_clear_full(&state->dial.held, g_free);
    memset(state, 0, sizeof *state);
}

static void on_up(void *data)
{
    qmi_setup_start(data);
}

static void on_down(void *data, const char *why)
{
    struct qmi_modem *modem = data;
    bool was_ready = modem->state.ready;
    /* Calls are reported during set-up too, and their ids are void now. */
    bool has_spoken = was_ready || qmi_calls_exist(modem);

    forget(&modem->state);
    if (was_ready)
        g_warning("The modem is lost: %s", why);
    else
        g_info("The modem's set-up starts again: %s", why);
    if (has_spoken)
        QMI_NOTIFY(modem, .kind = ECALLD_EVENT_LOST);
}

static void on_doubt(void *data)
{
    qmi_health_check(data);
}

void *qmi_backend_new(struct ecalld_host *host, const char *device, bool proxy, bool over_mbim)
{
    static const struct qmi_channel_listener listener = {on_up, on_down, on_indication, on_doubt};
    static const char *const routes[2][2] = {
        {"QMI", "QMI through qmi-proxy"},
        {"QMI over MBIM", "QMI over MBIM through mbim-proxy"},
    };
    struct qmi_modem *modem = g_new0(struct qmi_modem, 1);

    modem->host = host;
    modem->route = routes[over_mbim][proxy];
    modem->shares_port = proxy;
    qmi_settings_read(host, &modem->settings);
    modem->channel = qmi_channel_new(
        &(struct qmi_channel_options){device, proxy, over_mbim, modem->settings.timeout_ms},
        &listener, modem);
    return modem;
}

void qmi_modem_free(void *self)
{
    struct qmi_modem *modem = self;

    qmi_channel_free(modem->channel);
    forget(&modem->state);
    g_free(modem);
}

const struct ecalld_plugin qmi_backend_operations = QMI_OPERATIONS(NULL);
