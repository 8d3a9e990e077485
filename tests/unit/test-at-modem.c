/* SPDX-License-Identifier: Apache-2.0 */
#include "lib/usim.h"
#include "tests/unit/at-bench.h"

/* A transparent file of two bytes, and a file of two records of three. */
#define TABLE_INFO LINE("+CRSM: 144,0,\"620C8202412183026F3880020002\"") OK
#define RECORDS_INFO LINE("+CRSM: 144,0,\"620F8205422100030283026FB780020006\"") OK

TEST(test_live_call_precedes_ready)
{
    script_once(bench->script, "AT+CLCC", "");
    script_on(bench->script, "AT+CLCC", LINE("+CLCC: 1,0,0,0,0,\"112\",129") OK);
    bench->settings = (const char *const[]){"CommandTimeout", "200", NULL};
    bench_start(bench, true);
    g_assert_cmpstr(bench->events->str, ==, "f1 active|ready|");
    g_assert_false(g_regex_match_simple("ATH|ATZ|CHUP|CFUN|COPS=", bench->script->sent->str, 0, 0));
}

TEST(test_ready_does_not_wait_for_card)
{
    bench->settings = (const char *const[]){"CommandTimeout", "600000", NULL};
    script_on(bench->script, "AT+CPIN?", "");
    bench_start(bench, false);
    g_assert_true(bench->description.can & ECALLD_CAN_SEND_MSD);
}

TEST(test_ready_does_not_wait_for_ims_support)
{
    bench_start(bench, true);
    g_assert_nonnull(strstr(bench->script->sent->str, "AT+C5GREG?|AT+CLCC|"));
}

TEST(test_ready_waits_for_ims_support_to_choose_the_domain)
{
    bench->host.host_duties = ECALLD_HANDLES_DOMAIN;
    bench_start(bench, true);
    g_assert_nonnull(strstr(bench->script->sent->str, "AT+CNEM=1|AT+CLCC|"));
}

TEST(test_busy_probe_is_repeated)
{
    script_on(bench->script, "AT+CECALL=?", LINE("+CME ERROR: 14"));
    bench_start(bench, false);
    g_assert_false(bench->description.can & ECALLD_CAN_FLAG);
    script_on(bench->script, "AT+CECALL=?", OK);
    AWAIT_EVENT(bench, "ready|");
    g_assert_true(bench->description.can & ECALLD_CAN_SEND_MSD);
}

TEST(test_banner_is_lost_then_ready)
{
    bench_start(bench, false);
    script_say(bench->script, LINE("RDY") LINE("+CPIN: READY"));
    AWAIT_EVENT(bench, "lost|ready|");
}

TEST(test_forgotten_reports_are_a_restart)
{
    bench->settings = (const char *const[]){"HealthCheck", "10", NULL};
    bench_start(bench, false);
    script_once(bench->script, "AT+CREG?", LINE("+CREG: 0,1") OK);
    AWAIT_EVENT(bench, "lost|ready|");
}

TEST(test_redial_follows_duties)
{
    script_on(bench->script, "AT^ECLCFG?", LINE("^ECLCFG: 0,1,0") OK);
    bench->host.modem_duties = ECALLD_HANDLES_REDIAL;
    bench_start(bench, true);
    g_assert_cmpuint(script_count(bench->script, "AT^ECLCFG=0,1,1|"), ==, 1);
    g_assert_true(bench->description.handles & ECALLD_HANDLES_REDIAL);
}

TEST(test_domain_is_written_when_it_differs)
{
    script_on(bench->script, "AT^ECLIMSCFG?", LINE("^ECLIMSCFG: 2") OK);
    bench_start(bench, true);
    g_assert_true(bench->description.can & ECALLD_CAN_CHOOSE_DOMAIN);
    g_assert_true(bench->description.handles & ECALLD_HANDLES_DOMAIN);
    for (uint32_t id = 1; id <= 2; id++)
        at_modem_dial(bench->modem, &(struct ecalld_dial){.id = id,
                                                          .type = ECALLD_TYPE_MANUAL,
                                                          .domain = ECALLD_DOMAIN_CS,
                                                          .number = "112",
                                                          .msd = {1, {3}}});
    AWAIT_EVENT(bench, "2 dialing");
    g_assert_cmpuint(script_count(bench->script, "AT^ECLIMSCFG="), ==, 1);
    g_assert_cmpuint(script_count(bench->script, "AT^ECLIMSCFG=0|AT^ECLSTART=0,1,,1|"), ==, 1);
}

TEST(test_registrations_merge)
{
    bench_start(bench, false);
    script_say(bench->script, LINE("+CREG: 6,\"1\",\"2\",7") LINE("+CEREG: 1") LINE("+CIREPI: 1")
                                  LINE("+CNEMS1:0"));
    g_assert_cmpmem(&bench->network, sizeof bench->network,
                    (&(struct ecalld_network){ECALLD_SERVICE_REGISTERED, ECALLD_RAT_LTE,
                                              .cs_attached = ECALLD_NO, .ps_available = ECALLD_YES,
                                              .ps_attached = ECALLD_YES, .voims = ECALLD_YES,
                                              .ems = ECALLD_NO}),
                    sizeof bench->network);
    script_say(bench->script, LINE("+CREG: 2") LINE("+CEREG: 8"));
    g_assert_cmpint(bench->network.service, ==, ECALLD_SERVICE_LIMITED);
    script_say(bench->script, LINE("+CREG: 0") LINE("+CEREG: 4"));
    g_assert_cmpint(bench->network.service, ==, ECALLD_SERVICE_NONE);
}

static enum ecalld_read_status read_usim(struct bench *bench, uint16_t file, uint8_t record)
{
    unsigned reads = bench->reads;

    at_modem_read_usim(bench->modem, file, record);
    AWAIT(bench->reads == reads + 1);
    return bench->usim.status;
}

TEST(test_file_info_is_cached)
{
    bench_start(bench, false);
    script_on(bench->script, "AT+CRSM=192,28599", RECORDS_INFO);
    script_on(bench->script, "AT+CRSM=178,28599,?,4,3", LINE("+CRSM: 144,0,11F2FF") OK);
    g_assert_cmpint(read_usim(bench, USIM_EF_ECC, 1), ==, ECALLD_READ_OK);
    g_assert_cmpmem(bench->usim.bytes, bench->usim.size, "\x11\xF2\xFF", 3);
    g_assert_cmpuint(bench->usim.record_count, ==, 2);
    g_assert_cmpint(read_usim(bench, USIM_EF_ECC, 3), ==, ECALLD_READ_MISSING);
    g_assert_cmpuint(script_count(bench->script, "=192"), ==, 1);

    script_say(bench->script, LINE("#QSS: 3"));
    AWAIT(bench->card.changed);
    g_assert_cmpint(read_usim(bench, USIM_EF_ECC, 2), ==, ECALLD_READ_OK);
    g_assert_cmpuint(script_count(bench->script, "=192"), ==, 2);
}

TEST(test_awkward_cards_are_read)
{
    bench_start(bench, false);
    script_on(bench->script, "AT+CRSM=*", LINE("+CRSM: 106,130,\"\"") OK);
    g_assert_cmpint(read_usim(bench, USIM_EF_UST, 0), ==, ECALLD_READ_MISSING);
    script_once(bench->script, "AT+CRSM=*", LINE("+CME ERROR: 14"));
    g_assert_cmpint(read_usim(bench, USIM_EF_UST, 0), ==, ECALLD_READ_FAILED);

    script_on(bench->script, "AT+CRSM=192,28472", LINE("+CRSM: 144,0,\"\"") OK);
    script_on(bench->script, "AT+CRSM=192,28472,0,0,255", TABLE_INFO);
    script_on(bench->script, "AT+CRSM=176,28472,0,0,2", LINE("+CRSM: 103,1") OK);
    script_on(bench->script, "AT+CRSM=176,28472,0,0,1", LINE("+CRSM: 144,0,\"9E\"") OK);
    g_assert_cmpint(read_usim(bench, USIM_EF_UST, 0), ==, ECALLD_READ_OK);
    g_assert_cmpmem(bench->usim.bytes, bench->usim.size, "\x9E", 1);
}

TEST(test_manual_operator_is_kept)
{
    script_on(bench->script, "AT+COPS?", LINE("+COPS: 1,0,\"A, B\",2") OK);
    bench_start(bench, false);
    g_assert_cmpint(bench->network.rat, ==, ECALLD_RAT_UMTS);
    at_modem_set_attached(bench->modem, true);
    bench_drain(bench);
    at_modem_set_attached(bench->modem, false);
    bench_drain(bench);
    g_assert_cmpstr(bench->script->sent->str, ==, "AT+COPS?|AT+COPS?|AT+COPS=2|");
}

TEST(test_detach_never_follows_dial)
{
    bench_start(bench, false);
    script_on(bench->script, "AT+COPS?", LINE("+COPS: 0") OK);
    at_modem_set_attached(bench->modem, false);
    bench_dial(bench, 1, ECALLD_TYPE_MANUAL, "112");
    at_modem_hang_up(bench->modem, 1);
    AWAIT_EVENT(bench, "1 ended");
    bench_drain(bench);
    g_assert_cmpuint(script_count(bench->script, "AT+COPS=2"), ==, 0);
}

TEST(test_ecall_only_restarts_on_change)
{
    script_on(bench->script, "AT^ECLMODE?", LINE("^ECLMODE: 0") OK);
    bench_start(bench, false);
    at_modem_set_ecall_only(bench->modem, ECALLD_ECALL_ONLY_AUTO);
    bench_drain(bench);
    at_modem_set_ecall_only(bench->modem, ECALLD_ECALL_ONLY_YES);
    AWAIT_EVENT(bench, "lost|");
    g_assert_cmpstr(bench->script->sent->str, ==,
                    "AT^ECLMODE?|AT^ECLMODE?|AT^ECLMODE=1|AT+CFUN=1,1|");
}

TEST(test_tunnel_polls_for_calls)
{
    bench->script->transport.is_tunnel = true;
    bench_start(bench, true);
    g_assert_null(strchr(bench->script->sent->str, '\x1b'));
    g_assert_false(bench->description.can & (ECALLD_CAN_REPORT_MSD | ECALLD_CAN_ASK_FOR_MSD));
    g_assert_true(bench->description.can & ECALLD_CAN_SEND_MSD);
    script_on(bench->script, "AT+CLCC", LINE("+CLCC: 1,1,4,0,0") OK);
    AWAIT_EVENT(bench, "f1 incoming");
}

TEST(test_idle_after_call)
{
    GMainContext *context = g_main_context_default();
    int timeout_ms;

    bench_start(bench, false);
    bench_dial(bench, 1, ECALLD_TYPE_MANUAL, "112");
    AWAIT_EVENT(bench, "1 dialing");
    at_modem_hang_up(bench->modem, 1);
    AWAIT_EVENT(bench, "1 ended");
    bench_drain(bench);

    g_main_context_acquire(context);
    g_main_context_prepare(context, NULL);
    g_main_context_query(context, G_MAXINT, &timeout_ms, NULL, 0);
    g_main_context_check(context, G_MAXINT, NULL, 0);
    g_main_context_release(context);
    g_assert_cmpint(timeout_ms, >, 30000);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    bench_add("/at/modem/live-call-precedes-ready", TELIT, test_live_call_precedes_ready);
    bench_add("/at/modem/ready-does-not-wait-for-the-card", TELIT,
              test_ready_does_not_wait_for_card);
    bench_add("/at/modem/ready-does-not-wait-for-ims-support", HUAWEI,
              test_ready_does_not_wait_for_ims_support);
    bench_add("/at/modem/ready-waits-for-ims-support-if-the-host-chooses-the-domain", HUAWEI,
              test_ready_waits_for_ims_support_to_choose_the_domain);
    bench_add("/at/modem/probe-of-a-busy-modem-is-repeated", TELIT, test_busy_probe_is_repeated);
    bench_add("/at/modem/banner-is-lost-then-ready", OTHER, test_banner_is_lost_then_ready);
    bench_add("/at/modem/forgotten-reports-are-a-restart", OTHER,
              test_forgotten_reports_are_a_restart);
    bench_add("/at/modem/redial-follows-the-duties", HUAWEI, test_redial_follows_duties);
    bench_add("/at/modem/domain-is-written-when-it-differs", HUAWEI,
              test_domain_is_written_when_it_differs);
    bench_add("/at/modem/registrations-merge", OTHER, test_registrations_merge);
    bench_add("/at/modem/file-info-lasts-until-the-card-changes", TELIT, test_file_info_is_cached);
    bench_add("/at/modem/awkward-cards-are-read", OTHER, test_awkward_cards_are_read);
    bench_add("/at/modem/manual-operator-is-kept", OTHER, test_manual_operator_is_kept);
    bench_add("/at/modem/detach-never-follows-a-dial", OTHER, test_detach_never_follows_dial);
    bench_add("/at/modem/ecall-only-restarts-only-on-change", HUAWEI,
              test_ecall_only_restarts_on_change);
    bench_add("/at/modem/tunnel-polls-for-calls", HUAWEI, test_tunnel_polls_for_calls);
    bench_add("/at/modem/idle-has-only-the-health-check", OTHER, test_idle_after_call);
    return g_test_run();
}
