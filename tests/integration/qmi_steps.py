# SPDX-License-Identifier: Apache-2.0
"""What the tests of the QMI plugin do again and again."""
CALL_STATUS = 0x2E
NO_REDIAL = {"Redial": {"Gaps": "10min"}}


def start(rig, config=None, dialect="qmi", **options):
    rig.start(config or NO_REDIAL, dialect=dialect, **options)


def dials(rig):
    return rig.sim.events("command", message="Dial Call")


def connect(rig):
    rig.client.call("ReportCrash")
    rig.client.wait_event("msd-delivered")
    rig.sync()


def assert_one_call_is_up(rig):
    rig.sync()
    assert rig.client.get("State") == "connected"
    assert len(rig.sim.events("setup")) == 1
    assert not rig.sim.events("release")
    assert not rig.client.events("call-ended")


def assert_the_end_is_heard(rig):
    since = rig.mark()
    rig.sim.release()
    rig.client.wait_event("call-ended", reason="normal", since=since)
    assert len(dials(rig)) == 1
