/* SPDX-License-Identifier: Apache-2.0 */
#include "tests/unit/core/bench.h"

static void given_a_connected_ecall(void)
{
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    call_becomes(ECALLD_CALL_ACTIVE);
    assert_state("transferring-msd");
    assert_msd_status("sending");
}

static void move_to(int32_t latitude_mas)
{
    core_set_fix(&bench.core, bench.now_us,
                 &(struct fix){.latitude_mas = latitude_mas, .longitude_mas = 1, .trusted = true});
}

static void expect_failure_after(int64_t duration_us)
{
    pass(duration_us - 1);
    assert_state("transferring-msd");
    pass(1);
    assert_state("connected");
    assert_msd_status("failed");
    g_assert_cmpuint(count(ACTION_HANG_UP), ==, 0);
}

static void t5_leaves_the_call_up_and_the_identifier_unused(void)
{
    given_a_connected_ecall();
    expect_failure_after(5 * SECOND_US);
    g_assert_cmpuint(loaded_msd().message_id, ==, 1);
    deliver_msd();
    assert_msd_status("delivered");
}

static void t7_leaves_the_call_up(void)
{
    given_a_connected_ecall();
    msd_step(ECALLD_MSD_SENDING);
    expect_failure_after(20 * SECOND_US);
}

static void t6_leaves_the_call_up_and_a_late_ack_still_counts(void)
{
    given_a_connected_ecall();
    msd_step(ECALLD_MSD_SENDING);
    msd_step(ECALLD_MSD_LINK_ACK);
    expect_failure_after(5 * SECOND_US);
    msd_step(ECALLD_MSD_DELIVERED);
    assert_msd_status("delivered");
}

static void an_msd_in_an_invite_does_not_time_out_while_the_call_rings(void)
{
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    msd_step(ECALLD_MSD_SENDING);
    call_becomes(ECALLD_CALL_ALERTING);
    pass(MINUTE_US);
    call_becomes(ECALLD_CALL_ACTIVE);
    expect_failure_after(20 * SECOND_US);
}

static void a_modem_that_runs_the_timers_gets_time_to_report_them(void)
{
    bench.modem.handles = ECALLD_HANDLES_MSD_TIMERS;
    given_a_connected_ecall();
    expect_failure_after(15 * SECOND_US);
}

static void a_request_gets_the_next_identifier_the_new_position_and_the_old_time(void)
{
    uint32_t timestamp;

    bench.modem.can |= ECALLD_CAN_ASK_FOR_MSD;
    given_a_connected_ecall();
    deliver_msd();
    g_assert_cmpuint(loaded_msd().message_id, ==, 1);
    timestamp = loaded_msd().timestamp;
    pass(MINUTE_US);
    move_to(5000);
    msd_step(ECALLD_MSD_WANTED);
    assert_state("transferring-msd");
    g_assert_cmpuint(loaded_msd().message_id, ==, 2);
    g_assert_cmpint(loaded_msd().latitude_mas, ==, 5000);
    g_assert_cmpuint(loaded_msd().timestamp, ==, timestamp);
}

static void a_modem_that_does_not_ask_always_holds_the_next_msd(void)
{
    given_a_connected_ecall();
    deliver_msd();
    g_assert_cmpuint(loaded_msd().message_id, ==, 2);
    pass(MINUTE_US);
    g_assert_cmpuint(count(ACTION_LOAD_MSD), ==, 1);
    move_to(5000);
    pass(5 * SECOND_US);
    g_assert_true(loaded_msd().message_id == 2 && loaded_msd().latitude_mas == 5000);
}

static void the_identifier_goes_from_255_to_1(void)
{
    given_a_connected_ecall();
    for (unsigned id = 1; id <= 255; id++) {
        g_assert_cmpuint(loaded_msd().message_id, ==, id);
        deliver_msd();
    }
    g_assert_cmpuint(loaded_msd().message_id, ==, 1);
}

static void a_result_that_is_reported_twice_counts_once(void)
{
    given_a_connected_ecall();
    deliver_msd();
    msd_step(ECALLD_MSD_DELIVERED);
    msd_step(ECALLD_MSD_FAILED);
    assert_msd_status("delivered");
    g_assert_cmpuint(notices("msd-delivered"), ==, 1);
    g_assert_cmpuint(loaded_msd().message_id, ==, 2);
}

static void a_redial_pushes_the_same_identifier_and_a_new_incident_starts_at_1(void)
{
    given_a_connected_ecall();
    deliver_msd();
    deliver_msd();
    call_ends(ECALLD_END_FAILED);
    pass(5 * SECOND_US);
    assert_dials(2);
    g_assert_cmpuint(loaded_msd().message_id, ==, 2);
    call_becomes(ECALLD_CALL_ACTIVE);
    call_ends(ECALLD_END_NORMAL);
    trigger(ECALLD_TYPE_AUTOMATIC);
    g_assert_cmpuint(loaded_msd().message_id, ==, 1);
}

static void a_clear_down_ends_the_call_for_good(void)
{
    given_a_connected_ecall();
    msd_step(ECALLD_MSD_SENDING);
    msd_step(ECALLD_MSD_CLEAR_DOWN);
    g_assert_true(was_hung_up(bench.call));
    assert_msd_status("delivered");
    assert_state("callback-wait");
    pass(2 * HOUR_US);
    assert_dials(1);
}

static void a_modem_that_does_not_report_never_reads_as_delivered(void)
{
    bench.modem.can &= ~ECALLD_CAN_REPORT_MSD;
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    call_becomes(ECALLD_CALL_ACTIVE);
    pass(MINUTE_US);
    assert_state("connected");
    assert_msd_status("unknown");
}

static void an_ack_for_an_msd_that_was_not_loaded_does_not_count(void)
{
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    send_event((struct ecalld_event){
        .kind = ECALLD_EVENT_CALL,
        .call = {.id = bench.call, .state = ECALLD_CALL_ACTIVE, .without = ECALLD_WITHOUT_MSD}});
    deliver_msd();
    assert_state("connected");
    assert_msd_status("failed");
}

static void a_bad_vin_or_too_much_additional_data_still_gives_an_msd(void)
{
    g_strlcpy(bench.settings.vehicle.vin, "IOQ", sizeof(bench.settings.vehicle.vin));
    bench.settings.msd.additional = ADDITIONAL_CUSTOM;
    bench.settings.msd.custom = (struct msd_additional){.arc_count = 1, .size = MSD_SIZE_MAX};
    bench_start();
    move_to(5000);
    trigger(ECALLD_TYPE_AUTOMATIC);
    g_assert_cmpint(loaded_msd().latitude_mas, ==, 5000);
}

static void too_much_additional_data_costs_neither_the_vin_nor_the_position(void)
{
    static const struct msd_additional too_much = {.arc_count = 1, .size = MSD_SIZE_MAX};

    g_strlcpy(bench.settings.vehicle.vin, "WMJVDSVDSYA123456", sizeof(bench.settings.vehicle.vin));
    bench.settings.msd.additional = ADDITIONAL_CUSTOM;
    bench_start();
    move_to(5000);
    core_trigger(&bench.core, bench.now_us,
                 &(struct request){.type = ECALLD_TYPE_AUTOMATIC, .additional = &too_much});
    g_assert_cmpint(loaded_msd().latitude_mas, ==, 5000);
    g_assert_cmpstr(loaded_msd().vin, ==, "WMJVDSVDSYA123456");
}

static void a_stray_clear_down_does_not_end_a_call_that_is_being_set_up(void)
{
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    msd_step(ECALLD_MSD_CLEAR_DOWN);
    assert_state("dialing");
    assert_msd_status("none");
}

void add_transfer_tests(void)
{
    ADD("transfer", t5_leaves_the_call_up_and_the_identifier_unused);
    ADD("transfer", t7_leaves_the_call_up);
    ADD("transfer", t6_leaves_the_call_up_and_a_late_ack_still_counts);
    ADD("transfer", an_msd_in_an_invite_does_not_time_out_while_the_call_rings);
    ADD("transfer", a_modem_that_runs_the_timers_gets_time_to_report_them);
    ADD("transfer", a_request_gets_the_next_identifier_the_new_position_and_the_old_time);
    ADD("transfer", a_modem_that_does_not_ask_always_holds_the_next_msd);
    ADD("transfer", the_identifier_goes_from_255_to_1);
    ADD("transfer", a_result_that_is_reported_twice_counts_once);
    ADD("transfer", a_redial_pushes_the_same_identifier_and_a_new_incident_starts_at_1);
    ADD("transfer", a_clear_down_ends_the_call_for_good);
    ADD("transfer", a_modem_that_does_not_report_never_reads_as_delivered);
    ADD("transfer", an_ack_for_an_msd_that_was_not_loaded_does_not_count);
    ADD("transfer", a_bad_vin_or_too_much_additional_data_still_gives_an_msd);
    ADD("transfer", too_much_additional_data_costs_neither_the_vin_nor_the_position);
    ADD("transfer", a_stray_clear_down_does_not_end_a_call_that_is_being_set_up);
}
