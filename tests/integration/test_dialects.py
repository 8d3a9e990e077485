# SPDX-License-Identifier: Apache-2.0
"""What each kind of modem is told, and what reaches the PSAP."""
import re
import shutil

import pytest

from rig.daemon import VIN

TRIGGERS = {"automatic": "ReportCrash", "manual": "StartManual", "test": "StartTest"}
CATEGORIES = {"automatic": 0x40, "manual": 0x20}
# What the plugin sends at any time to learn the state of calls, card and network.
QUERY = re.compile(r"AT(\+CLCC|\+CEER|\+CRSM=.*|.*\?)")
TELIT_LOAD = ["AT#MSDSEND", "<msd>"]
HUAWEI_LOAD = ['AT^ECLMSD="<padded>"']
CINTERION_LOAD = ['AT^SCFG="Call/Ecall/Msd","<padded>"']

COMMANDS = {
    "telit": {
        "automatic": [*TELIT_LOAD, "AT#MSDPUSH", "AT+CECALL=3"],
        "manual": [*TELIT_LOAD, "AT#MSDPUSH", "AT+CECALL=2"],
        "test": [*TELIT_LOAD, "AT#TESTNUM=0,123456", "AT#MSDPUSH", "AT+CECALL=0"],
    },
    "huawei": {
        "automatic": [*HUAWEI_LOAD, "AT^ECLSTART=1,1,,1"],
        "manual": [*HUAWEI_LOAD, "AT^ECLSTART=0,1,,1"],
        "test": [*HUAWEI_LOAD, 'AT^ECLSTART=0,0,"123456",1'],
    },
    "huawei-old": {
        "automatic": [*HUAWEI_LOAD, "AT^ECLSTART=1,1,,1", "AT^ECLSTART=1,1"],
    },
    "simcom": {
        "automatic": ['AT+CMSD="<msd>",1,0', "AT+CECALLS=112,0"],
        "manual": ['AT+CMSD="<msd>",0,0', "AT+CECALLS=112,0"],
        "test": ['AT+CMSD="<msd>",0,1', "AT+CECALLS=123456,0"],
    },
    "cinterion": {
        "automatic": [*CINTERION_LOAD, "AT+CECALL=3"],
        "manual": [*CINTERION_LOAD, "AT+CECALL=2"],
        "test": [*CINTERION_LOAD, 'AT+CECALL=0,"123456"'],
    },
    "standard": {
        "automatic": ["AT+CECALL=3"],
        "manual": ["AT+CECALL=2"],
        "test": ["AT+CECALL=0"],
    },
    "voice": {
        "automatic": ["ATD112;"],
        "manual": ["ATD112;"],
        "test": ["ATD123456;"],
    },
}
MSD_STATUS = {"telit": "delivered", "huawei": "delivered", "huawei-old": "delivered",
              "cinterion": "delivered", "simcom": "unknown", "standard": "unsupported",
              "voice": "unsupported"}


def start(rig, config=None, **options):
    """Returns once the USIM's numbers are known."""
    rig.start(config, **options)
    rig.client.wait_property("SimMode", "ecall-and-normal")
    return rig.mark()


def orders(rig, since):
    """The commands up to the call's set-up, without queries and with each MSD by name."""
    setup = rig.sim.wait_for("setup", since=since)
    texts = [event.text for event in rig.sim.events("command", since=since)
             if event.time < setup.time and not QUERY.fullmatch(event.text)]
    return [re.sub("[0-9A-F]{60,}", lambda msd: "<padded>" if len(msd[0]) == 280 else "<msd>", text)
            for text in texts]


def own_dialects(rig, *shipped):
    folder = rig.dir / "data" / "dialects"
    folder.mkdir(parents=True)
    for name in shipped:
        shutil.copy(rig.daemon.data_dir / "dialects" / f"{name}.dialect", folder)
    rig.daemon.data_dir = folder.parent
    return folder


@pytest.mark.parametrize("dialect, kind", [(dialect, kind) for dialect, kinds in COMMANDS.items()
                                           for kind in kinds])
def test_a_trigger_becomes_the_modems_own_commands(rig, dialect, kind):
    since = start(rig, dialect=dialect)
    rig.client.call(TRIGGERS[kind])

    assert orders(rig, since) == COMMANDS[dialect][kind]
    setup = rig.sim.wait_for("setup")
    assert setup.emergency == (kind != "test")
    if kind == "test":
        assert setup.number == "123456"
    else:
        assert (setup.category or 0) == (0 if dialect == "voice" else CATEGORIES[kind])

    if MSD_STATUS[dialect] != "unsupported":
        msd = rig.sim.wait_for("msd").msd
        assert (msd.vin, msd.message_id, msd.automatic, msd.test) == (
            VIN, 1, kind == "automatic", kind == "test")
    rig.client.wait_property("MsdStatus", MSD_STATUS[dialect])
    rig.client.wait_state("connected")
    rig.sim.release()
    assert rig.client.wait_event("call-ended").value == {"reason": "normal", "cause": 16}
    assert len(rig.sim.events("setup")) == 1


@pytest.mark.parametrize("dialect, options", [("telit", {"dial_ok": False}), ("huawei", {}),
                                              ("cinterion", {})])
def test_each_step_of_the_call_shows_on_the_bus(rig, dialect, options):
    start(rig, dialect=dialect, **options)
    rig.sim.hold("alert", "answer", "msd-transfer")
    rig.client.call("ReportCrash")
    for state, delay in (("dialing", "alert"), ("alerting", "answer"),
                         ("transferring-msd", "msd-transfer")):
        rig.client.wait_state(state)
        rig.sim.resume(delay)
    rig.client.wait_state("connected")
    assert rig.client.values("MsdStatus")[-2:] == ["sending", "delivered"]
    rig.client.wait_property("Domain", "cs")


@pytest.mark.parametrize("dialect", ["telit", "huawei", "cinterion"])
def test_the_psap_gets_a_new_msd_on_request_and_in_a_callback(rig, dialect):
    start(rig, dialect=dialect)
    rig.client.call("ReportCrash")
    rig.client.wait_event("msd-delivered", id=1)
    rig.sync()
    rig.sim.request_msd()
    rig.client.wait_event("msd-delivered", id=2)
    rig.sim.release()
    rig.client.wait_state("callback-wait")
    rig.sim.callback(request_msd=True)
    rig.client.wait_event("msd-delivered", id=3)
    assert [msd.message_id for msd in rig.sim.msds()] == [1, 2, 3]
    assert len(rig.sim.events("initiation")) == 1


@pytest.mark.parametrize("dialect", ["telit", "huawei", "cinterion"])
def test_an_update_that_the_modem_refused_is_not_reported_as_delivered(rig, dialect):
    start(rig, dialect=dialect, msd_during_call=False)
    rig.client.call("ReportCrash")
    rig.client.wait_event("msd-delivered", id=1)
    rig.sync()
    rig.sim.request_msd()
    rig.sim.wait_for("al-ack", count=2)
    rig.sync()
    assert [msd.message_id for msd in rig.sim.msds()] == [1, 1]
    assert len(rig.client.events("msd-delivered")) == 1
    assert rig.client.get("State") == "connected"


@pytest.mark.parametrize("dialect", ["telit", "huawei"])
@pytest.mark.parametrize("psap, timer", [("never-asks", "T5"), ("no-al-ack", "T6"),
                                         ("no-ll-ack", "T7")])
def test_an_msd_timer_leaves_the_call_up(rig, dialect, psap, timer):
    start(rig, dialect=dialect, psap=psap)
    rig.client.call("ReportCrash")
    assert rig.client.wait_event("msd-failed").value["reason"].upper() == timer
    rig.client.wait_state("connected")
    rig.sync()
    assert [call.state for call in rig.sim.calls] == ["active"]
    assert not rig.client.events("takeover")


@pytest.mark.parametrize("dialect", ["telit", "huawei"])
@pytest.mark.parametrize("value", [None, 2])
def test_clear_down_ends_the_call_only_if_its_value_is_set(rig, dialect, value):
    start(rig, {"Modem": {"X-ClearDown": value}}, dialect=dialect, psap="clear-down")
    rig.client.call("ReportCrash")
    rig.client.wait_property("MsdStatus", "delivered")
    rig.sync()
    assert len(rig.sim.calls) == (0 if value else 1)


@pytest.mark.parametrize("dialect", ["voice", "simcom-no-ecall"])
def test_a_modem_without_ecall_commands_is_reported_as_that(rig, dialect):
    start(rig, dialect=dialect)
    assert not {"ecall-flag", "msd"} & set(rig.client.get("Capabilities"))
    rig.client.call("ReportCrash")
    rig.client.wait_event("dialing", type="emergency", flag=False, msd=False)
    rig.sim.wait_command("^ATD112;$")


def test_simcom_never_claims_the_flag(rig):
    start(rig, dialect="simcom")
    assert "ecall-flag" not in rig.client.get("Capabilities")
    rig.client.call("ReportCrash")
    rig.client.wait_event("dialing", flag=False, msd=True)


@pytest.mark.parametrize("dialect", ["telit", "huawei", "simcom", "cinterion"])
def test_a_plain_emergency_call_has_neither_flag_nor_msd(rig, dialect):
    start(rig, dialect=dialect)
    rig.client.call("StartEmergency", "911")
    rig.client.wait_state("connected")
    setup = rig.sim.wait_for("setup")
    assert (setup.emergency, (setup.category or 0) & 0x60, setup.push) == (True, 0, False)


@pytest.mark.parametrize("dialect", ["telit", "telit-he910", "huawei", "cinterion", "standard"])
def test_a_configured_test_number_outranks_the_usims(rig, dialect):
    start(rig, {"Numbers": {"Test": "5550100"}}, dialect=dialect)
    rig.client.call("StartTest")
    setup = rig.sim.wait_for("setup")
    assert (setup.number, setup.emergency) == ("5550100", False)
    rig.client.wait_property("MsdStatus", "unsupported" if dialect == "standard" else "delivered")
    rig.client.call("HangUp")
    rig.client.wait_event("call-ended", reason="hung-up")


@pytest.mark.parametrize("dialect", ["telit", "huawei"])
def test_a_reconfiguration_call_goes_to_its_own_number(rig, dialect):
    start(rig, dialect=dialect)
    rig.client.call("StartReconfiguration")
    setup = rig.sim.wait_for("setup")
    assert (setup.type, setup.number) == ("reconfiguration", "345678")


@pytest.mark.parametrize("dialect", ["huawei", "huawei-old"])
def test_huawei_leaves_redialling_to_the_host(rig, dialect):
    start(rig, {"Redial": {"Gaps": "300ms"}}, dialect=dialect, cs_attempts="17;answer")
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    assert [setup.by for setup in rig.sim.events("setup")] == ["ecalld", "ecalld"]


@pytest.mark.parametrize("dialect", ["huawei", "standard"])
def test_fallback_from_ims_stays_one_call(rig, dialect):
    start(rig, dialect=dialect, rat="lte", ims_attempts="486")
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    rig.client.wait_property("Domain", "cs")
    assert [setup.domain for setup in rig.sim.events("setup")] == ["ims", "cs"]
    assert not rig.client.events("call-ended")


@pytest.mark.parametrize("dialect", ["huawei", "standard"])
def test_srvcc_stays_one_call(rig, dialect):
    start(rig, dialect=dialect, rat="lte")
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    rig.sim.srvcc()
    rig.client.wait_event("handover", domain="cs")
    assert not rig.client.events("call-ended")


@pytest.mark.parametrize("dialect, load, category", [("telit", "#MSDSEND", 0x40),
                                                     ("huawei", "ECLMSD=", 0)])
def test_a_failed_load_never_sends_the_last_calls_msd(rig, dialect, load, category):
    start(rig, dialect=dialect)
    rig.client.call("StartTest")
    rig.client.wait_property("MsdStatus", "delivered")
    since = rig.mark()
    rig.sim.refuse(load)
    rig.client.call("ReportCrash")
    rig.client.wait_event("degraded", flag=bool(category), msd=False)
    assert (rig.sim.wait_for("setup", since=since).category or 0) == category
    rig.sim.wait_for("answered", since=since)
    rig.sim.request_msd()
    assert not rig.sim.wait_for("msd-request", since=since).heard


def test_a_forced_dialect_is_used_without_probing(rig):
    since = start(rig, {"Modem": {"Dialect": "CECALL"}}, dialect="huawei")
    rig.client.call("ReportCrash")
    assert orders(rig, since) == ["AT+CECALL=3"]
    assert not rig.sim.commands(r"=\?")


def test_a_users_dialect_outranks_the_shipped_ones(rig):
    (own_dialects(rig, "huawei") / "Mine.dialect").write_text(
        "[Dialect]\nIdentity=*huawei*\n"
        '[Msd]\nLoad=AT^ECLMSD="{msd-padded}"\n'
        "[Call manual]\nDial=AT+CECALL=2\n[Call automatic]\nDial=AT+CECALL=3\n"
        "[Events]\nDelivered=^ECLREC: *\n", encoding="utf-16", newline="\r\n")
    since = start(rig, dialect="huawei")
    rig.client.call("ReportCrash")
    assert orders(rig, since) == [*HUAWEI_LOAD, "AT+CECALL=3"]
    rig.client.wait_property("MsdStatus", "delivered")


def test_a_broken_dialect_is_named_and_the_next_one_calls(rig):
    (own_dialects(rig, "cecall") / "telit.dialect").write_text("[Call manual]\nDail=AT+CECALL=2\n")
    since = start(rig, {"Modem": {"Dialect": "telit"}})
    rig.daemon.wait_log(r"telit\.dialect:2: unknown key .*did you mean Dial")
    rig.client.call("ReportCrash")
    assert orders(rig, since) == ["AT+CECALL=3"]


def test_without_any_dialect_file_a_crash_still_calls(rig):
    rig.daemon.data_dir = rig.dir / "nowhere"
    since = start(rig)
    rig.daemon.wait_log("nowhere/dialects: .*only plain voice calls")
    rig.client.call("ReportCrash")
    assert orders(rig, since) == ["ATD112;"]
