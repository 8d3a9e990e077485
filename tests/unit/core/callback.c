/* SPDX-License-Identifier: Apache-2.0 */
#include "tests/unit/core/bench.h"

static void given_an_ecall_that_has_ended(void)
{
    bench_start();
    establish(ECALLD_TYPE_AUTOMATIC);
    call_ends(ECALLD_END_NORMAL);
}

static bool rings_and_is_answered(void)
{
    uint32_t call = foreign_call(ECALLD_CALL_INCOMING, NULL);

    if (!count(ACTION_ANSWER) || last(ACTION_ANSWER)->call != call)
        return false;
    call_becomes(ECALLD_CALL_ACTIVE);
    return true;
}

static void one_at_56_minutes_is_answered_and_finds_the_msd_kept(void)
{
    given_an_ecall_that_has_ended();
    pass(56 * MINUTE_US);
    g_assert_true(rings_and_is_answered());
    assert_state("connected");
    g_assert_true(loaded_msd().message_id == 2 && loaded_msd().automatic);
    g_assert_cmpuint(loaded_msd().timestamp, ==, UTC_AT_START + 3600);

    pass(5 * MINUTE_US);
    deliver_msd();
    g_assert_cmpuint(notices("msd-delivered"), ==, 2);
    call_ends(ECALLD_END_NORMAL);
    assert_state("idle");
}

static void one_at_63_minutes_is_left_alone(void)
{
    given_an_ecall_that_has_ended();
    pass(63 * MINUTE_US);
    g_assert_false(rings_and_is_answered());
    g_assert_cmpuint(count(ACTION_HANG_UP), ==, 0);
}

static void t9_that_ran_out_during_suspend_is_noticed_before_the_ring(void)
{
    given_an_ecall_that_has_ended();
    bench.now_us += 63 * MINUTE_US;
    g_assert_false(rings_and_is_answered());
}

static void without_an_ecall_nothing_is_answered(void)
{
    bench_start();
    g_assert_false(rings_and_is_answered());
    call_becomes(ECALLD_CALL_ACTIVE);
    assert_state("idle");
}

static void a_dropped_callback_is_not_redialled_and_the_next_is_answered(void)
{
    given_an_ecall_that_has_ended();
    g_assert_true(rings_and_is_answered());
    call_ends(ECALLD_END_FAILED);
    pass(30 * MINUTE_US);
    assert_dials(1);
    g_assert_cmpint(time_left("T9"), ==, 30 * MINUTE_US);
    g_assert_true(rings_and_is_answered());
}

static void a_callback_takes_the_place_of_the_redial_after_a_drop(void)
{
    bench_start();
    establish(ECALLD_TYPE_AUTOMATIC);
    call_ends(ECALLD_END_FAILED);
    g_assert_true(rings_and_is_answered());
    pass(MINUTE_US);
    call_ends(ECALLD_END_NORMAL);
    pass(MINUTE_US);
    assert_dials(1);
}

static void a_stranger_who_rings_does_not_end_the_redialling(void)
{
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    call_ends(ECALLD_END_FAILED);
    g_assert_true(rings_and_is_answered());
    call_ends(ECALLD_END_NORMAL);
    assert_dials(2);
}

static void a_crash_during_a_call_from_who_knows_whom_is_dialled_after_it(void)
{
    given_an_ecall_that_has_ended();
    g_assert_true(rings_and_is_answered());
    trigger(ECALLD_TYPE_AUTOMATIC);
    assert_dials(1);
    call_ends(ECALLD_END_NORMAL);
    assert_dials(2);
}

static void a_cancelled_countdown_leaves_t9_running(void)
{
    given_an_ecall_that_has_ended();
    trigger(ECALLD_TYPE_MANUAL);
    core_cancel(&bench.core, bench.now_us);
    assert_state("callback-wait");
    g_assert_true(rings_and_is_answered());
}

static void a_test_call_gives_way_to_the_callback_of_an_earlier_ecall(void)
{
    uint32_t test_call;

    given_an_ecall_that_has_ended();
    establish(ECALLD_TYPE_TEST);
    test_call = bench.call;
    g_assert_true(rings_and_is_answered());
    g_assert_true(was_hung_up(test_call));
    g_assert_true(loaded_msd().automatic && !loaded_msd().test);
}

static void a_waiting_test_call_does_not_hide_a_callback_that_is_up(void)
{
    given_an_ecall_that_has_ended();
    g_strlcpy(bench.settings.numbers.test, "123456", sizeof(bench.settings.numbers.test));
    /* The card's answers would give the core a second look at the call. */
    bench.modem.can &= ~ECALLD_CAN_READ_USIM;
    restart();
    g_assert_cmpint(trigger(ECALLD_TYPE_TEST), ==, REFUSAL_NONE);
    foreign_call(ECALLD_CALL_ACTIVE, NULL);
    modem_appears();
    assert_state("connected");
    g_assert_true(loaded_msd().automatic && !loaded_msd().test);
}

static void a_caller_does_not_end_another_programs_emergency_call(void)
{
    uint32_t emergency_call;

    given_an_ecall_that_has_ended();
    ims_link_appears();
    establish(ECALLD_TYPE_TEST);
    emergency_call = foreign_call(ECALLD_CALL_ACTIVE, "112");
    g_assert_false(rings_and_is_answered());
    g_assert_false(was_hung_up(emergency_call));
}

static void a_stranger_does_not_end_the_redialling_of_a_psap_that_has_only_the_msd(void)
{
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    msd_step(ECALLD_MSD_DELIVERED);
    call_is_refused_by(486);
    assert_state("redial-wait");
    g_assert_true(rings_and_is_answered());
    call_ends(ECALLD_END_NORMAL);
    assert_dials(2);
}

static void a_late_ack_from_the_call_before_does_not_make_a_stranger_the_psap(void)
{
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    call_is_refused_by(486);
    g_assert_true(rings_and_is_answered());
    msd_step(ECALLD_MSD_DELIVERED);
    call_ends(ECALLD_END_NORMAL);
    assert_dials(2);
}

static void a_call_over_sip_does_not_hide_the_redial_that_the_modem_owes(void)
{
    struct ecalld_event caller = {
        .kind = ECALLD_EVENT_CALL,
        .call = {.id = ECALLD_CALL_FOREIGN | 99, .state = ECALLD_CALL_INCOMING, .incoming = true},
    };

    bench.modem.handles = ECALLD_HANDLES_REDIAL;
    bench_start();
    trigger(ECALLD_TYPE_AUTOMATIC);
    call_ends(ECALLD_END_FAILED);
    ims_link_appears();
    core_link_event(&bench.core, bench.now_us, LINK_IMS, &caller);
    caller.call.state = ECALLD_CALL_ENDED;
    core_link_event(&bench.core, bench.now_us, LINK_IMS, &caller);
    assert_dials(1);
    pass(15 * SECOND_US);
    assert_dials(2);
}

static void a_test_call_neither_ends_nor_extends_an_ecalls_t9(void)
{
    given_an_ecall_that_has_ended();
    pass(20 * MINUTE_US);
    establish(ECALLD_TYPE_TEST);
    call_ends(ECALLD_END_NORMAL);
    g_assert_cmpstr(status().call_type, ==, "automatic");
    g_assert_cmpint(time_left("T9"), ==, 40 * MINUTE_US);
}

static void a_modem_that_answers_by_itself_is_left_to_it(void)
{
    bench.modem.handles = ECALLD_HANDLES_ANSWER;
    given_an_ecall_that_has_ended();
    g_assert_false(rings_and_is_answered());
    call_becomes(ECALLD_CALL_ACTIVE);
    pass(MINUTE_US);
    assert_state("connected");
    g_assert_cmpuint(count(ACTION_ANSWER), ==, 0);
}

static void the_host_answers_when_the_modem_does_not(void)
{
    bench.modem.handles = ECALLD_HANDLES_ANSWER;
    given_an_ecall_that_has_ended();
    foreign_call(ECALLD_CALL_INCOMING, NULL);
    pass(10 * SECOND_US);
    g_assert_cmpuint(count(ACTION_ANSWER), ==, 1);
}

void add_callback_tests(void)
{
    ADD("callback", one_at_56_minutes_is_answered_and_finds_the_msd_kept);
    ADD("callback", one_at_63_minutes_is_left_alone);
    ADD("callback", t9_that_ran_out_during_suspend_is_noticed_before_the_ring);
    ADD("callback", without_an_ecall_nothing_is_answered);
    ADD("callback", a_dropped_callback_is_not_redialled_and_the_next_is_answered);
    ADD("callback", a_callback_takes_the_place_of_the_redial_after_a_drop);
    ADD("callback", a_stranger_who_rings_does_not_end_the_redialling);
    ADD("callback", a_crash_during_a_call_from_who_knows_whom_is_dialled_after_it);
    ADD("callback", a_cancelled_countdown_leaves_t9_running);
    ADD("callback", a_test_call_gives_way_to_the_callback_of_an_earlier_ecall);
    ADD("callback", a_waiting_test_call_does_not_hide_a_callback_that_is_up);
    ADD("callback", a_caller_does_not_end_another_programs_emergency_call);
    ADD("callback", a_stranger_does_not_end_the_redialling_of_a_psap_that_has_only_the_msd);
    ADD("callback", a_late_ack_from_the_call_before_does_not_make_a_stranger_the_psap);
    ADD("callback", a_call_over_sip_does_not_hide_the_redial_that_the_modem_owes);
    ADD("callback", a_test_call_neither_ends_nor_extends_an_ecalls_t9);
    ADD("callback", a_modem_that_answers_by_itself_is_left_to_it);
    ADD("callback", the_host_answers_when_the_modem_does_not);
}
