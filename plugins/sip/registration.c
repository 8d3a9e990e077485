/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/sip/registration.h"

#include "plugins/sip/digest.h"
#include "plugins/sip/fault.h"
#include "plugins/sip/watch.h"

#define EXPIRES_S 600
#define EXPIRES_MAX_S 604800
#define RETRY_FIRST_S 1
#define RETRY_LAST_S 256

struct registration {
    struct ecalld_host *host;
    const struct settings *settings;
    struct transport *transport;
    nta_leg_t *leg;
    nta_outgoing_t *request;
    struct digest digest;
    struct watch watch;
    unsigned expires_s;
    unsigned retry_s;
    int64_t registered_us;
    unsigned timer;
};

static void send_register(struct registration *registration);

static gboolean on_due(void *data)
{
    struct registration *registration = data;

    registration->timer = 0;
    digest_clear(&registration->digest);
    send_register(registration);
    return G_SOURCE_REMOVE;
}

static gboolean on_route_due(void *data)
{
    struct registration *registration = data;

    /* A new route frees this registration, timer and all, and starts another. */
    registration->timer = g_idle_add_full(G_PRIORITY_DEFAULT, on_due, registration, NULL);
    transport_refresh(registration->transport);
    return G_SOURCE_REMOVE;
}

static void register_in(struct registration *registration, unsigned delay_s)
{
    g_clear_handle_id(&registration->timer, g_source_remove);
    registration->timer = g_timeout_add(delay_s * 1000, on_route_due, registration);
}

static void retry_later(struct registration *registration)
{
    registration->retry_s = CLAMP(2 * registration->retry_s, RETRY_FIRST_S, RETRY_LAST_S);
    register_in(registration, registration->retry_s);
}

static void on_connection_lost(void *data)
{
    struct registration *registration = data;
    int64_t held_s = (g_get_monotonic_time() - registration->registered_us) / G_USEC_PER_SEC;

    /* A proxy that closes each connection at once must not be asked in a tight loop. */
    if (held_s > registration->retry_s)
        registration->retry_s = 0;
    retry_later(registration);
}

static unsigned granted_s(const struct registration *registration, const sip_t *response)
{
    su_home_t home[1] = {SU_HOME_INIT(home)};
    const sip_contact_t *ours = sip_contact_make(home, registration->transport->contact);
    const sip_contact_t *listed = response->sip_contact;
    sip_time_t seconds;

    while (listed && ours && url_cmp(listed->m_url, ours->m_url) != 0)
        listed = listed->m_next;
    seconds = sip_contact_expires(listed, response->sip_expires, response->sip_date,
                                  registration->expires_s, sip_now());
    su_home_deinit(home);
    return (unsigned)MIN(seconds, registration->expires_s);
}

static bool take_longer_expiry(struct registration *registration, const sip_t *response)
{
    const sip_min_expires_t *least = response->sip_min_expires;

    if (response->sip_status->st_status != 423 || !least ||
        least->me_delta <= registration->expires_s || least->me_delta > EXPIRES_MAX_S)
        return false;
    registration->expires_s = (unsigned)least->me_delta;
    return true;
}

static int on_response(void *data, nta_outgoing_t *request, const sip_t *response)
{
    struct registration *registration = data;
    int status = nta_outgoing_status(request);

    if (!transport_note_response(registration->transport, request, response)) {
        retry_later(registration);
    } else if (status < 200) {
        return 0;
    } else if (status < 300) {
        fault_clear(registration->host, FAULT_REGISTRATION);
        g_info("sip: registered");
        registration->registered_us = g_get_monotonic_time();
        if (g_str_equal(registration->settings->protocol, "udp"))
            registration->retry_s = 0;
        watch_start(&registration->watch, nta_outgoing_transport(request));
        register_in(registration, MAX(granted_s(registration, response) / 2, 1));
    } else if (digest_take_challenge(&registration->digest, registration->settings, response) ||
               take_longer_expiry(registration, response)) {
        send_register(registration);
    } else {
        fault_raise(registration->host, FAULT_REGISTRATION,
                    "The registrar answers %d. Check Identity, Username and Password", status);
        retry_later(registration);
    }
    return 0;
}

static void send_register(struct registration *registration)
{
    const struct transport *transport = registration->transport;
    g_autofree char *uri = g_strconcat("sip:", registration->settings->domain, NULL);
    g_autofree char *expires = g_strdup_printf("%u", registration->expires_s);
    sip_header_t *credentials = digest_headers(&registration->digest, "REGISTER", uri);

    nta_outgoing_destroy(registration->request);
    registration->request = nta_outgoing_tcreate(
        registration->leg, on_response, registration, NULL, SIP_METHOD_REGISTER,
        URL_STRING_MAKE(uri), SIPTAG_CONTACT_STR(transport->contact), SIPTAG_EXPIRES_STR(expires),
        TAG_IF(credentials, SIPTAG_HEADER(credentials)), TAG_END());
    if (!registration->request) {
        fault_raise(registration->host, FAULT_REGISTRATION,
                    "Cannot make a REGISTER. Check Identity and Instance");
        retry_later(registration);
    }
}

struct registration *registration_new(struct ecalld_host *host, const struct settings *settings,
                                      struct transport *transport)
{
    struct registration *registration = g_new(struct registration, 1);
    g_autofree char *to = g_strdup_printf("<%s>", settings->identity);
    g_autofree char *tag = g_uuid_string_random();
    g_autofree char *from = g_strdup_printf("%s;tag=%s", to, tag);

    *registration = (struct registration){
        .host = host,
        .settings = settings,
        .transport = transport,
        .leg = nta_leg_tcreate(transport->agent, NULL, NULL, SIPTAG_FROM_STR(from),
                               SIPTAG_TO_STR(to), TAG_END()),
        .watch = {.lost = on_connection_lost, .data = registration},
        .expires_s = EXPIRES_S,
    };
    send_register(registration);
    return registration;
}

void registration_free(struct registration *registration)
{
    g_clear_handle_id(&registration->timer, g_source_remove);
    watch_stop(&registration->watch);
    nta_outgoing_destroy(registration->request);
    nta_leg_destroy(registration->leg);
    digest_clear(&registration->digest);
    g_free(registration);
}
