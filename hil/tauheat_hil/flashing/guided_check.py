"""Leading an installer through the guided check, whose logic is tauheat_fw/commissioning."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from tauheat import InputError, TauheatError
from tauheat_hil.flashing import remote
from tauheat_hil.flashing.link import PATIENCE_S, connect
from tauheat_hil.flashing.query import CHECK, ask

CheckState = dict[str, Any]
Command = Callable[[str, object], CheckState]

POLL_S = 2.0
OUTAGE_S = 180  # a restart, or Wi-Fi that drops out
_ENDED = ("idle", "done", "cancelled")
STEPS = {
    "click": "The relay clicks on and off three times, ten seconds apart. Listen.",
    "order": "Run a hot tap until a sensor cools. This may take a third of the tank.",
    "rise": "Heating until the sensors rise. This can take hours; draw no hot water.",
    "settle": "The element is off while the sensors settle, for 10 to 60 minutes; draw no water.",
    "tap": "Run the nearest tap fully hot, over a thermometer, until its reading stops rising. If "
    "it differs from the sensors, the check heats further and asks again.",
    "cutoff": "Heating until the heater's own thermostat opens, or to 65 °C. Such water scalds.",
}
# Those in PASSED leave nothing for the installer to do.
RESULTS = {
    "relay ok": "The relay clicks.",
    "relay silent": "The relay did not click. Check board.relay_pin, and the relay's supply.",
    "relay blocked": "The safety layer kept the relay off; `tauheat status` says why.",
    "relay stuck": "The water went on warming with the relay off. Is it welded or bridged, or "
    "board.relay_active_high wrong? Switch the heater off at the mains.",
    "rise ok": "Heating warms the water.",
    "rise none": "No sensor rose. Check the element's supply, the heater's own thermostat, the "
    "element, and that the sensors are on the tank.",
    "rise sensor_1": "The lower sensor did not follow. Is it on the tank, above the element?",
    "rise sensor_2": "The upper sensor did not follow. Is it on the tank?",
    "rise too_hot": "The tank is too hot to show a rise. Draw hot water, and check again.",
    "order ok": "The sensors are the right way round.",
    "order swapped": "The sensors were swapped. The settings have them the right way round.",
    "order unknown": "The readings did not show which sensor is the lower.",
    "tap ok": "The sensors agree with the thermometer.",
    "tap corrected": "The sensors read low. Their gains are {gains}, lowest first.",
    "tap tap_colder": "The tap is much colder than the sensors read, as behind a mixing valve or a "
    "long pipe. The sensors were not corrected.",
    "tap loose": "A sensor sees less than half of the water's rise. Fit it closer to the tank, "
    "under the insulation.",
    "tap disturbed": "The tank was not evenly warm, so the sensors were not compared with the tap.",
    "cutoff ok": "The heater's own thermostat allows the maximum and disinfection.",
    "cutoff low": "Heating stopped at {cutoff_c} °C. Turn the heater's own thermostat up to 70 °C, "
    "so that disinfection works. If its supply was cut just then, check again.",
    "cutoff unknown": "Heating stopped in lukewarm water. Was the element's supply cut?",
    "settings unsaved": "The corrections could not be stored. Restart the controller, and check "
    "again.",
}
PASSED = ("ok", "swapped", "corrected", "skipped")
_PARTS = {
    "relay": "the relay's click",
    "rise": "the sensors' rise",
    "order": "the sensors' order",
    "tap": "the comparison at the tap",
    "cutoff": "the heater's own cut-off",
}


def run_check(command: Command, say: Callable[[str], None]) -> None:
    """Start the check, or join one that is running, and follow it to its end."""
    state = command("state", None)
    if state["step"] in _ENDED:
        if state["results"]:
            say("\n".join(["The last check found:", *describe_results(state)]))
        if not click.confirm("Is the heater full of water and powered? Start the check?", True):
            return
        state = command("start", None)
    say("The check runs on the controller. You may leave with Ctrl-C, and join it again later.")
    step = None
    while state["step"] not in _ENDED:
        if state["step"] != step:
            say(STEPS[step := state["step"]])
        if state["asks"]:
            _answer(command, state, say)
        else:
            time.sleep(POLL_S)
        state = _state(command)
    say("\n".join(["", *describe_results(state)]))
    if state["step"] != "done":
        raise TauheatError("the check did not finish: it was cancelled, or the board restarted")
    if any(code not in PASSED for code in state["results"].values()):
        raise TauheatError("the check left something to be done; see above")
    say("The check found nothing to mend.")


def describe_results(state: CheckState) -> list[str]:
    gains = " and ".join(f"{gain:g}" for gain in state.get("gains") or ())
    results, lines = state["results"], []
    for part in (part for part in (*_PARTS, "settings") if part in results):
        text = RESULTS.get(f"{part} {results[part]}") or f"Not checked: {_PARTS[part]}."
        lines.append("  " + text.format(gains=gains, cutoff_c=state.get("cutoff_c")))
    return lines


@contextmanager
def by_cable(port: str) -> Iterator[Command]:
    with connect(port) as link:

        def command(action: str, value: object) -> CheckState:
            question = f"{CHECK} {json.dumps([action, value])}"
            answer = ask(link, question, PATIENCE_S, repeat=action == "state")
            if answer is None:
                raise remote.UnreachableError(
                    f"{port}: no firmware with a guided check answers; run `tauheat flash`"
                )
            if "error" in answer:
                raise InputError(f"{port}: {answer['error']}")
            return dict(answer)

        yield command


def by_network(host: str, password: str) -> Command:
    def command(action: str, value: object) -> CheckState:
        form = {"password": password, "action": action, "value": value}
        return dict(remote.request(host, "check", form))

    return command


def _state(command: Command) -> CheckState:
    deadline_s = time.monotonic() + OUTAGE_S
    while True:
        try:
            return command("state", None)
        except remote.UnreachableError:
            if time.monotonic() > deadline_s:
                raise
            time.sleep(POLL_S)


def _answer(command: Command, state: CheckState, say: Callable[[str], None]) -> None:
    value: object
    if state["asks"] == "yes_no":
        value = click.confirm("Did you hear it click?", None)
    else:
        text = click.prompt("The thermometer's reading in °C, or `skip`").strip().lower()
        try:
            value = None if text == "skip" else float(text.replace(",", ".").rstrip("°c "))
        except ValueError:
            return say("Give a number, such as 52.5.")
        if isinstance(value, float) and not abs(value) < 1000:  # which JSON may have no form for
            return say("Give a number, such as 52.5.")
    if _state(command)["step"] != state["step"]:
        return say("The answer came too late; the check has gone on.")
    try:
        command("skip" if value is None else "answer", value)
    except (InputError, remote.UnreachableError) as error:  # and it is asked again
        say(str(error))
