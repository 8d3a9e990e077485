# SPDX-License-Identifier: Apache-2.0
"""Deliberate faults. Each replaces one piece of text in one file of daemon/core."""
from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    file: str
    old: str
    new: str


CONFORMANCE = [
    Fault("swapped category bits", "dial.c", "    link_send(core, link, action);",
          "    dial->type = flagged ? 3 - dial->type : dial->type;\n"
          "    link_send(core, link, action);"),
    Fault("T3444 and T3445 swapped", "registration.c",
          "? ECALLD_T3444 : ECALLD_T3242;\n    return packet ? ECALLD_T3445",
          "? ECALLD_T3445 : ECALLD_T3242;\n    return packet ? ECALLD_T3444"),
    Fault("no CS fallback", "dial.c", "} else if (next_route(core, &route)) {",
          "} else if (next_route(core, &route) && false) {"),
    Fault("registration at power-on", "registration.c",
          "    return timers_run(core) || incident_is_active(incident);",
          "    return timers_run(core) || incident_is_active(incident) || !core->call.last_id;"),
    Fault("deregistration while the other timer runs", "registration.c",
          "        core->registration.expired = true;",
          "        core->registration.expired = true;\n"
          "        timer_stop(core, TIMER_AFTER_ECALL);\n"
          "        timer_stop(core, TIMER_AFTER_TEST);"),
]

SIMULATION = [
    *CONFORMANCE[:1],
    Fault("bench mode is checked only at the trigger", "dial.c",
          "trigger->bench |= core->settings.bench;", ""),
    Fault("bench mode is ignored", "incident.c", "return trigger->bench && ", "return false && "),
    Fault("a test number may be an emergency number", "numbers.c",
          "!*target || numbers_is_emergency(core, target)", "!*target"),
    Fault("an ordinary call stays in the way", "dial.c", "    others_dismiss_all(core);", ""),
    Fault("a timed-out attempt is not hung up", "call.c", "    if (call.id)\n", "    if (false)\n"),
    Fault("a failed set-up is not repeated", "redial.c",
          "> core->settings.redial.after_failure", "> 0"),
    Fault("a normal release is redialled", "redial.c",
          "if (reason == ECALLD_END_NORMAL)\n        return false;", ""),
    Fault("the host does not wait for the modem's redial", "redial.c",
          "delay_us += core->settings.timers.takeover_us;", "delay_us /= 2;"),
    Fault("a stranger's call ends the redialling", "redial.c",
          "!incident->wants_redial || was_psap", "was_psap || true"),
    Fault("any call serves a trigger", "trigger.c", "return incident->psap_proven;",
          "return true;"),
    Fault("a trigger ends an eCall", "trigger.c",
          "return incident_is_active(incident) && type", "return false && type"),
    Fault("an occupant can hang up", "core.c", "else if (incident_is_emergency(incident))",
          "else if (false)"),
    Fault("a crash counts down", "trigger.c", "if (trigger.type != ECALLD_TYPE_MANUAL)",
          "if (!type_is_emergency(trigger.type))"),
    Fault("T2 is a minute", "call.c", "core->settings.timers.t2_us", "MINUTE_US"),
    Fault("T9 is too long", "call.c", "core->settings.timers.t9_us", "2 * HOUR_US"),
    Fault("T9 is too short", "call.c", "core->settings.timers.t9_us", "MINUTE_US"),
    Fault("callbacks are answered at any time", "callback.c",
          "!timer_running(core, TIMER_T9) || ", "!incident->phase && false || "),
    Fault("the MSD is never automatic", "message.c",
          "incident->trigger.type == ECALLD_TYPE_AUTOMATIC", "false"),
    Fault("the timestamp follows the clock", "message.c", "= incident->trigger.timestamp;",
          "= (uint32_t)(core->now_us / SECOND_US);"),
    Fault("a failed MSD counts as delivered", "transfer.c",
          "    if (failure) {", "    if (false) {"),
    Fault("a live call is not adopted", "adopt.c", "if (!call.id || other->dismissed)",
          "if (!call.id || other->dismissed || other->early)"),
    Fault("a restart loses a waiting trigger", "snapshot.c",
          "    core->durable = snapshot->durable;",
          "    core->durable = snapshot->durable;\n    core->durable.pending.type = 0;\n"
          "    timer_stop(core, TIMER_T1);"),
    Fault("a reboot does not move the timers", "snapshot.c",
          "timer_deadline(core, timer) + shift_us", "shift_us"),
    Fault("the position is always stored", "snapshot.c",
          "    if (has_trigger(&core->durable)) {\n", "    if (true) {\n"),
    Fault("an eCall-only vehicle never leaves", "registration.c",
          "        set_attached(core, false);\n        core->durable.own_mode_off",
          "        core->durable.own_mode_off"),
    Fault("a reset modem stays unreachable", "registration.c",
          "core->durable.own_mode_off = true;", "return;"),
    Fault("a crash that SIP fails stays off the modem", "dial.c",
          "return tried == BIT(ECALLD_DOMAIN_IMS) &&", "return false &&"),
    Fault("a SIP call outlives its plugin", "call.c",
          "if (core->durable.incident.link == LINK_IMS)", "if (false)"),
    Fault("a lost flag is not shown", "call.c", "incident->unflagged |= lost_flag;", ""),
    Fault("a step of the clock ends T9", "core.c", " && incident->trigger.time_us <= 0", ""),
    Fault("an MSD's ack lets any caller end the redialling", "transfer.c",
          "        incident->msd_delivered_id = incident->msd_id;\n",
          "        incident->msd_delivered_id = incident->msd_id;\n"
          "        incident->psap_reached = true;\n"),
    Fault("Erase drops a waiting trigger", "core.c", "    if (!busy) {", "    if (true) {"),
    Fault("the modem keeps the last MSD", "transfer.c",
          "    link_send(core, LINK_MODEM, &action);", ""),
    *CONFORMANCE[-1:],
]
