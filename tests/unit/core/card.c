/* SPDX-License-Identifier: Apache-2.0 */
#include "tests/unit/core/bench.h"

#define EMPTY "FFFFFFFFFFFFFFFFFFFFFFFFFFFF"
#define NUMBER(bcd) "0481" bcd "FFFFFFFFFFFFFFFFFF"

#define assert_sim_mode(expected) g_assert_cmpstr(status().sim_mode, ==, expected)

static void expect_number(enum ecalld_call_type type, const char *number)
{
    g_assert_cmpint(trigger(type), ==, REFUSAL_NONE);
    assert_state("dialing");
    g_assert_cmpstr(last(ACTION_DIAL)->dial.number, ==, number);
    call_ends(ECALLD_END_FAILED);
}

static void ef_est_tells_ecall_only_from_ecall_and_normal(void)
{
    bench_start();
    assert_sim_mode("ecall-and-normal");
    use_card(CARD_ECALL_ONLY);
    card_reports(ECALLD_CARD_READY, true);
    assert_sim_mode("ecall-only");
    expect_number(ECALLD_TYPE_TEST, "123456");
    expect_number(ECALLD_TYPE_RECONFIGURATION, "345678");
}

static void a_short_or_missing_service_table_is_a_normal_card(void)
{
    use_card(CARD_NORMAL);
    bench_start();
    assert_sim_mode("normal");
    put_file((struct card_file){.id = USIM_EF_UST});
    card_reports(ECALLD_CARD_READY, true);
    assert_sim_mode("normal");
    g_assert_cmpint(trigger(ECALLD_TYPE_TEST), ==, REFUSAL_NO_NUMBER);
}

static void the_last_two_entries_of_ef_sdn_count_whatever_is_empty(void)
{
    put_file((struct card_file){
        .id = USIM_EF_SDN,
        .records = {NUMBER("111111"), NUMBER("222222"), EMPTY, NUMBER("333333"), EMPTY}});
    bench_start();
    expect_number(ECALLD_TYPE_TEST, "222222");
    expect_number(ECALLD_TYPE_RECONFIGURATION, "333333");
}

static void an_empty_first_fdn_record_does_not_shift_the_second(void)
{
    use_card(CARD_ECALL_ONLY);
    put_file((struct card_file){.id = USIM_EF_FDN, .records = {EMPTY, NUMBER("333333")}});
    bench_start();
    g_assert_cmpint(trigger(ECALLD_TYPE_TEST), ==, REFUSAL_NO_NUMBER);
    expect_number(ECALLD_TYPE_RECONFIGURATION, "333333");
}

static void a_uri_is_dialled_as_one_only_by_a_modem_that_can(void)
{
    /* Services 4, 99 and 112; "tel:777" and "tel:888" */
    put_file((struct card_file){.id = USIM_EF_UST, .records = {"0800000000000000000000000480"}});
    put_file((struct card_file){.id = USIM_EF_SDN});
    put_file((struct card_file){.id = USIM_EF_SDNURI,
                                .records = {"800774656C3A373737FF", "800774656C3A383838FF"}});
    bench_start();
    expect_number(ECALLD_TYPE_TEST, "777");
    g_assert_false(last(ACTION_DIAL)->dial.number_is_usims);
    bench.modem.can |= ECALLD_CAN_DIAL_URI;
    modem_appears();
    expect_number(ECALLD_TYPE_RECONFIGURATION, "tel:888");
}

static void a_test_number_that_is_an_emergency_number_is_never_dialled(void)
{
    put_file((struct card_file){.id = USIM_EF_SDN,
                                .records = {"038111F2FFFFFFFFFFFFFFFFFFFF", NUMBER("436587")}});
    put_file((struct card_file){.id = USIM_EF_ECC, .records = {"FFFFFFFF", "43658700"}});
    bench.modem.can |= ECALLD_CAN_USE_USIM_NUMBER;
    bench_start();
    g_assert_cmpint(trigger(ECALLD_TYPE_TEST), ==, REFUSAL_NO_NUMBER);
    g_assert_cmpint(trigger(ECALLD_TYPE_RECONFIGURATION), ==, REFUSAL_NO_NUMBER);
    assert_dials(0);
}

static void the_configured_number_overrides_the_cards(void)
{
    g_strlcpy(bench.settings.numbers.test, "+15555550100", ECALLD_NUMBER_SIZE);
    bench_start();
    expect_number(ECALLD_TYPE_TEST, "+15555550100");
    g_assert_false(last(ACTION_DIAL)->dial.number_is_usims);
    expect_number(ECALLD_TYPE_RECONFIGURATION, "345678");
    g_assert_true(last(ACTION_DIAL)->dial.number_is_usims);
}

static void a_busy_card_is_read_again(void)
{
    bench.files[0].failures = 2;
    bench_start();
    assert_sim_mode("unknown");
    pass(2 * SECOND_US);
    assert_sim_mode("ecall-and-normal");
}

static void a_card_that_keeps_failing_is_left_until_the_next_health_check(void)
{
    bench.files[0].failures = 4;
    bench_start();
    pass(HOUR_US);
    assert_sim_mode("unknown");
    g_assert_cmpint(core_next_deadline(&bench.core), ==, 0);
    card_reports(ECALLD_CARD_READY, false);
    assert_sim_mode("ecall-and-normal");
}

static void a_change_without_a_word_is_noticed_at_the_health_check(void)
{
    unsigned reads;

    bench_start();
    reads = count(ACTION_READ_USIM);
    card_reports(ECALLD_CARD_READY, false);
    g_assert_cmpuint(count(ACTION_READ_USIM), ==, reads + 2);
    use_card(CARD_ECALL_ONLY);
    card_reports(ECALLD_CARD_READY, false);
    assert_sim_mode("ecall-only");
}

static void a_test_call_goes_to_the_number_of_the_card_as_it_is_now(void)
{
    bench_start();
    put_file(
        (struct card_file){.id = USIM_EF_SDN, .records = {NUMBER("222222"), NUMBER("333333")}});
    expect_number(ECALLD_TYPE_TEST, "222222");
}

static void no_state_of_the_card_delays_an_ecall(void)
{
    static const char *const modes[] = {"unknown", "absent", "locked", "unknown"};

    bench.card_is_silent = true;
    for (enum ecalld_card_state state = ECALLD_CARD_BUSY; state <= ECALLD_CARD_READY; state++) {
        bench_start();
        card_reports(state, true);
        assert_sim_mode(modes[state]);
        trigger(ECALLD_TYPE_AUTOMATIC);
        assert_dials(state + 1);
    }
}

static void half_of_ef_sdn_gives_no_number_rather_than_somebody_elses(void)
{
    put_file((struct card_file){
        .id = USIM_EF_SDN,
        .records = {NUMBER("111111"), NUMBER("222222"), NUMBER("333333"), NUMBER("444444")},
        .bad_record = 3});
    bench_start();
    trigger(ECALLD_TYPE_TEST);
    pass(30 * SECOND_US);
    assert_dials(0);
    assert_state("idle");
}

static void a_test_call_waits_for_a_card_that_is_still_starting(void)
{
    bench_start();
    card_reports(ECALLD_CARD_BUSY, true);
    g_assert_cmpint(trigger(ECALLD_TYPE_TEST), ==, REFUSAL_NONE);
    assert_dials(0);
    card_reports(ECALLD_CARD_READY, false);
    assert_dials(1);
}

void add_card_tests(void)
{
    ADD("card", ef_est_tells_ecall_only_from_ecall_and_normal);
    ADD("card", a_short_or_missing_service_table_is_a_normal_card);
    ADD("card", the_last_two_entries_of_ef_sdn_count_whatever_is_empty);
    ADD("card", an_empty_first_fdn_record_does_not_shift_the_second);
    ADD("card", a_uri_is_dialled_as_one_only_by_a_modem_that_can);
    ADD("card", a_test_number_that_is_an_emergency_number_is_never_dialled);
    ADD("card", the_configured_number_overrides_the_cards);
    ADD("card", a_busy_card_is_read_again);
    ADD("card", a_card_that_keeps_failing_is_left_until_the_next_health_check);
    ADD("card", a_change_without_a_word_is_noticed_at_the_health_check);
    ADD("card", a_test_call_goes_to_the_number_of_the_card_as_it_is_now);
    ADD("card", no_state_of_the_card_delays_an_ecall);
    ADD("card", half_of_ef_sdn_gives_no_number_rather_than_somebody_elses);
    ADD("card", a_test_call_waits_for_a_card_that_is_still_starting);
}
