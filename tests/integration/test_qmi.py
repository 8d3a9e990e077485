# SPDX-License-Identifier: Apache-2.0
"""The QMI plugin's calls, against three generations of firmware."""
import struct

import pytest

from qmi_steps import (CALL_STATUS, assert_one_call_is_up, assert_the_end_is_heard, connect, dials,
                       start)
from rig.clock import HOUR, MINUTE

NUMBER, TYPE, CATEGORY, SERVICE, VARIANT, MSD = 0x01, 0x10, 0x14, 0x16, 0x1C, 0x1F
ECALL_STATUS = 0x6A


def u32(value):
    return struct.pack("<I", value)


@pytest.mark.parametrize("call, number, kind, category, variant", [
    (("ReportCrash",), b"112", 0x0C, b"\x40", u32(2)),
    (("StartManual",), b"112", 0x0C, b"\x20", u32(2)),
    (("StartTest",), b"123456", 0x0C, b"\x20", u32(1)),
    (("StartReconfiguration",), b"345678", 0x0C, b"\x20", u32(3)),
    (("StartEmergency", "911"), b"911", 0x09, None, None),
])
def test_each_type_of_call_is_one_request(rig, call, number, kind, category, variant):
    start(rig)
    rig.client.call(*call)
    rig.client.wait_state("connected")
    [dial] = dials(rig)
    assert (dial.tlvs[NUMBER], dial.tlvs[TYPE]) == (number, bytes([kind]))
    assert (dial.tlvs.get(CATEGORY), dial.tlvs.get(VARIANT)) == (category, variant)
    assert SERVICE not in dial.tlvs
    assert (MSD in dial.tlvs) == bool(variant)
    if variant:
        assert rig.sim.wait_for("msd").raw.startswith(dial.tlvs[MSD][1:])


@pytest.mark.parametrize("dialect, options, status", [
    ("qmi", {"qmi_indications_first": True}, "delivered"),
    ("qmi-old", {}, "delivered"),
    ("qmi-legacy", {}, "unsupported"),
    ("qmi-old", {"qmi_lists_support": False}, "delivered"),
    ("qmi-legacy", {"qmi_lists_support": False}, "failed"),
    ("qmi-legacy", {"qmi_lists_support": False, "qmi_ignores_unknown_tlvs": True}, "unknown"),
])
def test_every_firmware_flags_the_call_and_no_more_is_claimed(rig, dialect, options, status):
    start(rig, dialect=dialect, **options)
    rig.client.call("ReportCrash")
    rig.client.wait_event("connected")
    rig.client.wait_property("MsdStatus", status)
    if status != "delivered":
        rig.sim.indicate("VOICE", ECALL_STATUS, {1: bytes([rig.sim.calls[0].id]), 0x10: u32(0)})
    assert_one_call_is_up(rig)
    assert rig.client.get("MsdStatus") == status
    assert bool(rig.sim.msds()) == (status == "delivered")
    assert rig.sim.wait_for("setup").category == 0x40
    assert not rig.client.events("adopted")


@pytest.mark.parametrize("dialect, options, with_msd", [
    ("qmi", {}, True),
    ("qmi-old", {}, False),
    ("qmi", {"qmi_lists_support": False}, False),
])
def test_a_bench_call_goes_to_the_configured_number(rig, dialect, options, with_msd):
    start(rig, {"General": {"Mode": "bench"}, "Numbers": {"Test": "5551234"}}, dialect, **options)
    rig.client.call("ReportCrash")
    rig.client.wait_property("MsdStatus", "delivered" if with_msd else "failed")
    setup = rig.sim.wait_for("setup")
    assert (setup.number, setup.emergency) == ("5551234", False)
    assert (MSD in dials(rig)[0].tlvs) == with_msd


def test_a_number_override_is_a_fault_and_diverts_no_test_call(rig):
    rig.start_sim(dialect="qmi")
    rig.sim.reply("Get eCall Config", b"\x02\x04\x00" + u32(0) + b"\x11\x04\x00" + u32(1))
    rig.start()
    rig.client.wait_property("Faults", lambda faults: "modem-number-overridden" in faults)
    rig.client.call("StartTest")
    assert rig.sim.wait_for("setup").number == "123456"
    assert VARIANT not in dials(rig)[0].tlvs


def test_a_modem_without_voice_is_a_fault(rig):
    rig.start(ready=False, dialect="qmi", qmi_voice=False)
    rig.client.wait_property("Faults", lambda faults: "modem-cannot-call" in faults)


def test_a_voice_service_that_starts_late_gets_the_waiting_call(rig):
    rig.start_sim(dialect="qmi")
    rig.sim.refuse("Allocate CID", 31)
    rig.start({"Modem": {"HealthCheck": "100ms"}}, ready=False)
    rig.client.wait_property("Faults", lambda faults: "modem-cannot-call" in faults)
    rig.client.call("ReportCrash")
    rig.sim.clear_faults()
    rig.client.wait_event("msd-delivered")
    assert "modem-cannot-call" not in rig.client.get("Faults")


def test_a_dial_does_not_wait_for_the_card(rig):
    rig.start_sim(dialect="qmi")
    rig.sim.ignore("UIM Read")
    rig.start({"Modem": {"CommandTimeout": "1h"}})
    rig.sim.wait_command("UIM Read")
    connect(rig)
    assert rig.client.get("SimMode") == "unknown"


@pytest.mark.parametrize("dialect, modem", [
    ("qmi", {}), ("qmi", {"X-MsdWanted": "Yes"}), ("qmi-old", {})])
def test_each_request_gets_the_next_msd(rig, dialect, modem):
    start(rig, {"Modem": modem}, dialect)
    connect(rig)
    for number in (2, 3):
        rig.sim.request_msd()
        rig.client.wait_event("msd-delivered", id=number)
        rig.sync()
    assert [msd.message_id for msd in rig.sim.msds()] == [1, 2, 3]


def test_an_update_that_the_modem_refused_is_not_reported_as_delivered(rig):
    start(rig, msd_during_call=False)
    connect(rig)
    rig.sim.request_msd()
    rig.sim.wait_for("al-ack", count=2)
    assert_one_call_is_up(rig)
    assert len(rig.client.events("msd-delivered")) == 1


@pytest.mark.parametrize("modem, status", [({}, "unknown"), ({"X-ClearDown": 14}, "delivered")])
def test_status_14_counts_only_by_setting_and_no_redial_follows(rig, modem, status):
    start(rig, {"Modem": modem}, psap="clear-down")
    rig.client.call("ReportCrash")
    rig.client.wait_state("callback-wait")
    assert rig.client.get("MsdStatus") == status
    assert not rig.client.events("redial-scheduled")


@pytest.mark.parametrize("new_id", [False, True])
def test_srvcc_changes_only_the_domain(rig, new_id):
    start(rig, rat="lte", qmi_srvcc_new_call_id=new_id)
    connect(rig)
    assert rig.client.get("Domain") == "ims"
    rig.sim.srvcc()
    rig.client.wait_event("handover", domain="cs")
    rig.sim.wait_for("handover", count=2)
    assert_one_call_is_up(rig)
    assert_the_end_is_heard(rig)


def test_a_call_that_ends_for_srvcc_goes_on_under_its_next_id(rig):
    start(rig, rat="lte")
    connect(rig)
    old = rig.sim.calls[0].id
    rig.sim.indicate("VOICE", CALL_STATUS, {1: bytes([1, old, 9, 0x0C, 1, 4, 0, 0]),
                                            0x14: bytes([1, old, 0x74, 0x01])})
    rig.sim.indicate("VOICE", CALL_STATUS, {1: bytes([1, old + 1, 3, 0x0C, 1, 3, 0, 0])})
    rig.client.wait_event("handover", domain="cs")
    assert_one_call_is_up(rig)


def test_the_modems_fallback_to_cs_is_one_call(rig):
    start(rig, rat="lte", ims_attempts="486")
    connect(rig)
    assert [setup.domain for setup in rig.sim.events("setup")] == ["ims", "cs"]
    assert rig.client.get("Domain") == "cs"
    assert len(dials(rig)) == 1
    assert not rig.client.events("call-ended")


def test_a_forced_domain_is_sent_and_its_sip_status_is_reported(rig):
    start(rig, {"Modem": {"DomainSelection": "host", "EcallOverIms": "yes"}}, rat="lte",
          ims_attempts="603", own_redial=False)
    rig.client.wait_property("Registration", "registered")
    connect(rig)
    rig.client.wait_event("call-ended", **{"sip-status": 603})
    assert [dial.tlvs[SERVICE] for dial in dials(rig)] == [u32(0x0A), u32(9)]


def test_the_modems_redial_is_adopted_and_not_doubled(rig):
    rig.add_clock()
    start(rig, cs_attempts="17;answer")
    connect(rig)
    assert rig.client.events("adopted")
    rig.advance(20 * MINUTE)
    rig.sync()
    assert [setup.by == "modem" for setup in rig.sim.events("setup")] == [False, True]
    assert len(dials(rig)) == 1
    assert rig.client.get("State") == "connected"


def test_a_dial_whose_answer_is_garbled_finds_its_call(rig):
    start(rig, qmi_indications_first=True)
    rig.sim.reply("Dial Call", b"\x02\x01\x00\x00")
    rig.sim.ignore("Get All Call Info")
    rig.client.call("ReportCrash")
    rig.sim.wait_command("Dial Call")
    rig.sim.indicate("VOICE", CALL_STATUS, {1: bytes([1, 5, 3, 0x0C, 1, 3, 0, 0])})
    rig.client.wait_event("connected")
    assert not rig.client.events("call-ended")


def test_a_refused_ecall_is_followed_by_a_plain_emergency_call(rig):
    start(rig)
    rig.sim.refuse("Dial Call 112 eCall", 94)
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    assert rig.client.get("CallType") == "emergency"
    assert [dial.tlvs[TYPE] for dial in dials(rig)] == [b"\x0c", b"\x09"]


def test_an_ordinary_call_gives_way(rig):
    start(rig, qmi_indications_first=True)
    rig.sim.ordinary_call()
    rig.sync()
    connect(rig)
    assert [call.type for call in rig.sim.calls] == ["automatic"]
    assert not rig.client.events("call-ended")


@pytest.mark.parametrize("dialect, by_modem", [("qmi", False), ("qmi-old", False), ("qmi", True)])
def test_a_callback_is_answered_and_gets_the_next_msd(rig, dialect, by_modem):
    start(rig, dialect=dialect, qmi_answers_callbacks=by_modem)
    connect(rig)
    assert_the_end_is_heard(rig)
    rig.sim.callback()
    rig.sim.wait_for("answered", incoming=True)
    rig.sync()
    rig.sim.request_msd()
    rig.client.wait_event("msd-delivered", id=2)
    assert rig.sim.msds()[-1].message_id == 2


def test_the_timer_is_handed_back_after_a_reset(rig):
    rig.add_clock()
    start(rig, usim="ecall-only")
    rig.client.wait_property("Registration", "ecall-inactive")
    connect(rig)
    assert_the_end_is_heard(rig)
    rig.advance(5 * HOUR)
    since = rig.mark()
    rig.sim.reset()
    restart = rig.sim.wait_for("command", message="eCall Timer Restart", since=since)
    assert restart.tlvs[1] == u32(1)
    assert struct.unpack("<I", restart.tlvs[2])[0] == pytest.approx(7 * HOUR, abs=MINUTE)
    rig.sim.wait_for("registered", since=since)


def test_the_host_can_run_ecall_only_mode(rig):
    rig.add_clock()
    start(rig, {"Modem": {"Inactivity": "host"}}, usim="ecall-only")
    rig.client.wait_property("Registration", "ecall-inactive")
    rig.sync()
    assert not rig.sim.registered
    connect(rig)
    assert rig.sim.wait_for("setup").registered
    assert_the_end_is_heard(rig)
    since = rig.mark()
    rig.advance(12 * HOUR + MINUTE)
    rig.sim.wait_for("deregistered", reason="host", since=since)


def test_the_mode_is_written_only_when_it_is_wrong(rig):
    start(rig, usim="ecall-only")
    rig.sim.wait_for("command", message="Get eCall Mode", count=2)
    rig.sync()
    assert not rig.sim.commands("Set eCall Mode|Set Operating Mode")
    rig.daemon.reload({"Modem": {"EcallOnly": "no"}})
    rig.sim.wait_for("registered")
    rig.daemon.reload({"Modem": {"EcallOnly": "auto"}})
    rig.sim.wait_for("deregistered")


def test_bad_tlvs_are_logged_and_end_no_call(rig):
    start(rig, {"Modem": {"X-ClearDown": 14}})
    connect(rig)
    call = rig.sim.calls[0].id
    ended = bytes([call, 9, 0x0C, 1, 3, 0, 0])
    for service, message, body in [
        ("VOICE", CALL_STATUS, {1: b"\x02" + ended}),
        ("VOICE", CALL_STATUS, {1: b"\x01" + ended, 0x14: bytes([1, call, 0x91])}),
        ("VOICE", CALL_STATUS, b"\x01\x40\x00\x01" + ended),
        ("VOICE", CALL_STATUS, {1: b"\x00"}),
        ("VOICE", ECALL_STATUS, {1: bytes([call]), 0x10: b"\x0e"}),
        ("VOICE", 0x54, {1: b"\x03"}),
        ("NAS", 0x4E, {0x13: b"\x00"}),
        ("UIM", 0x32, {0x10: b"\x00\x00"}),
    ]:
        rig.sim.indicate(service, message, body)
    rig.daemon.wait_log("malformed QMI message: card status")
    assert_one_call_is_up(rig)
    assert rig.daemon.log.count("malformed QMI message") == 6
    assert_the_end_is_heard(rig)
