/* SPDX-License-Identifier: Apache-2.0 */
/*
 * From an open device to READY: client ids, then what the firmware has, then its indications and
 * its calls. The requests of a stage go out together. None changes what another client sees.
 */
#include "plugins/qmi/modem-private.h"

#define IDENTITY_MAX 80
#define CLIENT_ID_MAX (QMI_CID_BROADCAST - 1)

static const QmiService services[] = {QMI_SERVICE_VOICE, QMI_SERVICE_NAS, QMI_SERVICE_UIM,
                                      QMI_SERVICE_DMS};
static const char *const identity_keys[] = {"manufacturer", "model", "firmware"};
static const uint16_t identity_messages[] = {DMS_GET_MANUFACTURER, DMS_GET_MODEL, DMS_GET_REVISION};

static void on_identity(void *data, const struct qmi_reply *reply)
{
    struct qmi_modem *modem = data;
    struct tlv_bytes value;
    char text[IDENTITY_MAX + 1] = "";

    if (!reply->error && tlv_find(reply->message, TLV_MANDATORY, &value)) {
        for (size_t i = 0; i < value.size && i < IDENTITY_MAX; i++)
            text[i] = g_ascii_isprint(value.data[i]) ? (char)value.data[i] : ' ';
        modem->host->describe(modem->host, identity_keys[reply->tag], g_strstrip(text));
    }
    qmi_setup_answered(modem);
}

static void start_device(struct qmi_modem *modem)
{
    qmi_attach_read_radio(modem);
    for (size_t i = 0; modem->host->describe && i < G_N_ELEMENTS(identity_messages); i++)
        QMI_SETUP_SEND(modem, DMS, .id = identity_messages[i], .done = on_identity, .tag = i);
}

static void on_first_list(void *data, const struct qmi_reply *reply)
{
    qmi_calls_listed(data, reply);
    qmi_setup_answered(data);
}

void qmi_setup_answered(struct qmi_modem *modem)
{
    if (--modem->state.setup.awaited)
        return;
    if (modem->state.setup.voice_probed) {
        modem->state.setup.voice_probed = false;
        qmi_firmware_subscribe(modem);
        QMI_SETUP_SEND(modem, VOICE, .id = VOICE_GET_CALLS, .done = on_first_list);
        return;
    }
    qmi_firmware_announce(modem);
    qmi_health_schedule(modem);
}

static void start_voice(struct qmi_modem *modem, int error)
{
    if (error == QMI_PROTOCOL_ERROR_CLIENT_IDS_EXHAUSTED) {
        qmi_modem_fault(modem, FAULT_CANNOT_CALL,
                        "The modem has no QMI VOICE client id left. Reset the modem, and find the "
                        "program that does not release its ids");
    } else if (error) {
        qmi_modem_fault(modem, FAULT_CANNOT_CALL,
                        "The modem has no QMI VOICE service. Use firmware with voice, or its AT "
                        "port with Plugin=at");
    } else {
        qmi_modem_fault(modem, FAULT_CANNOT_CALL, NULL);
        modem->state.setup.voice_probed = true;
        qmi_firmware_probe(modem);
    }
}

static void on_allocated(void *data, const struct qmi_reply *reply);
static void on_released(void *data, const struct qmi_reply *reply);

/*
 * A daemon that is killed leaves its client ids in the modem, which has few and cannot list them.
 * On a port that nobody shares any id is such a leftover, so each is tried in turn, once, until one
 * comes free. CTL Sync would also end the data sessions that other programs have left running.
 */
static bool take_back(struct qmi_modem *modem, QmiService service)
{
    uint8_t *id = &modem->state.setup.last_released[service];
    struct tlv_writer tlvs = {0};

    if (modem->shares_port || modem->host->read_only || *id == CLIENT_ID_MAX)
        return false;
    tlv_put(&tlvs, TLV_MANDATORY, (uint8_t[]){service, ++*id}, 2);
    QMI_SEND(modem, CTL, .id = CTL_RELEASE_CLIENT, .tlvs = &tlvs, .done = on_released,
             .tag = service);
    return true;
}

static void on_released(void *data, const struct qmi_reply *reply)
{
    struct qmi_modem *modem = data;

    /* READY waits for the search, which must not run into a time-out for each id. */
    if (reply->error == QMI_UNANSWERED)
        modem->state.setup.last_released[reply->tag] = CLIENT_ID_MAX;
    if (!reply->error || !take_back(modem, reply->tag))
        qmi_channel_allocate(modem->channel, reply->tag, on_allocated);
}

static void on_allocated(void *data, const struct qmi_reply *reply)
{
    struct qmi_modem *modem = data;

    if (reply->error == QMI_PROTOCOL_ERROR_CLIENT_IDS_EXHAUSTED && take_back(modem, reply->tag))
        return;
    modem->state.setup.allocating &= ~(1U << reply->tag);
    if (reply->tag == QMI_SERVICE_VOICE && reply->error < 0) {
        qmi_channel_restart(modem->channel, "it does not answer");
        return;
    }
    if (reply->tag == QMI_SERVICE_VOICE)
        start_voice(modem, reply->error);
    else if (reply->error)
        g_info("The modem gives no client of QMI service %u", reply->tag);
    else if (reply->tag == QMI_SERVICE_NAS)
        qmi_network_start(modem);
    else if (reply->tag == QMI_SERVICE_UIM)
        qmi_card_start(modem);
    else
        start_device(modem);
    qmi_setup_answered(modem);
}

bool qmi_setup_is_whole(const struct qmi_modem *modem)
{
    for (size_t i = 0; i < G_N_ELEMENTS(services); i++) {
        if (!qmi_channel_has(modem->channel, services[i]))
            return false;
    }
    return true;
}

void qmi_setup_start(struct qmi_modem *modem)
{
    uint32_t *allocating = &modem->state.setup.allocating;

    for (size_t i = 0; i < G_N_ELEMENTS(services); i++) {
        if (qmi_channel_has(modem->channel, services[i]) || *allocating & 1U << services[i])
            continue;
        *allocating |= 1U << services[i];
        modem->state.setup.awaited++;
        qmi_channel_allocate(modem->channel, services[i], on_allocated);
    }
}
