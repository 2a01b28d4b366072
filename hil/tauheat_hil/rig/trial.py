"""One run of the rig: the firmware and its rivals in the same home."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from tauheat import InputError
from tauheat.model.days import instant_s, iso_time, local_day
from tauheat.readers.inputs import read_draw_days, read_draw_events
from tauheat.support.arrays import FloatArray
from tauheat_hil.plant import households
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import electricity
from tauheat_hil.rig.faults import Fault
from tauheat_hil.rig.foresight import perfect_foresight
from tauheat_hil.rig.home import HomeOptions
from tauheat_hil.rig.play import Played, play
from tauheat_hil.rig.rivals import cheapest_hours, surplus_switch, thermostat
from tauheat_hil.rig.scenario import HomeScenario, Trace
from tauheat_hil.rig.scoring import LEARNING_DAYS, Score, score
from tauheat_hil.rig.tariff import RetailTariff

USUAL_DAYS = 14
_FIRST_DAY_WITHOUT_MARKET = date(2025, 4, 7)
RIVALS = {
    "thermostat": thermostat,
    "cheapest_hours": cheapest_hours,
    "perfect_foresight": perfect_foresight,
}
SOLAR_RIVALS: dict[str, Callable[[HomeScenario], Trace]] = {
    "surplus_switch": surplus_switch,
    "surplus_top_up": partial(surplus_switch, top_up=True),
}


@dataclass(frozen=True)
class Occupancy:
    """Who lives in the home, as the options say."""

    household: str | None
    occupants: int | None
    events: Path | None
    profile: str | None
    seed: int

    def __str__(self) -> str:
        if self.events:
            which = f"{self.occupants} occupants" if self.occupants else self.profile
            return self.events.name + (f", {which}" if which else "")
        if self.household:
            return f"EU tapping profile {self.household}"
        return f"synthetic, {self.occupants or 2} occupants"

    def tap_litres(self, first_day: date, days: int, tariff: RetailTariff) -> FloatArray:
        timezone = tariff.timezone
        if self.household and (self.events or self.occupants):
            raise InputError("--household goes with neither --events nor --occupants")
        if self.profile and (self.occupants or not self.events):
            raise InputError("--profile picks days from --events, and goes without --occupants")
        if self.events and not self.occupants:
            span_s = [instant_s(first_day + timedelta(days=n), 0, timezone) for n in (0, days)]
            draws = read_draw_events(self.events, timezone, self.profile).between(
                span_s[0], span_s[1], first_day
            )
            if not draws:
                raise InputError(
                    f"{self.events}: no draw falls in the {days} days from {first_day}"
                )
            return households.by_minute(draws, *span_s)
        return households.tap_litres(self._household(), first_day, days, timezone)

    def _household(self) -> households.Household:
        if self.household:
            return households.eu_profile(self.household)
        if not (self.events and self.occupants):
            return households.generated(self.occupants or 2, self.seed)
        days = read_draw_days(self.events)
        try:
            return households.measured(days, self.occupants, self.seed)
        except InputError as error:
            raise InputError(f"{self.events}: {error}") from None


@dataclass(frozen=True, eq=False)
class RigRun:
    scenario: HomeScenario
    people: Occupancy
    faults: Sequence[Fault]
    played: Played
    device_log: str
    skipped_days: int
    scores: dict[str, Score]  # the firmware's first


def build_scenario(
    home: HomeOptions,
    people: Occupancy,
    first_day: date | None,
    days: int | None,
    panels_kw: float = 0.0,
) -> HomeScenario:
    """By default two weeks, or as many days as there are, from the market's first whole day."""
    tariff = home.tariff()
    market, timezone = tariff.market, tariff.timezone
    if not tariff.has_service:
        first_day = first_day or _FIRST_DAY_WITHOUT_MARKET
    first_day = first_day or local_day(market.start_s[0] - 1, timezone) + timedelta(days=1)
    days = days or max(1, min(USUAL_DAYS, (local_day(market.end_s[-1], timezone) - first_day).days))
    for ahead in range(days * tariff.has_service):
        market.day(first_day + timedelta(days=ahead), timezone)  # a bill needs every price
    tap_l = people.tap_litres(first_day, days, tariff)
    tank = Tank(home.volume, home.power, home.standby)
    heights = tuple(home.sensor_heights)
    scenario = HomeScenario(tariff, first_day, tap_l, tank, heights, home.t_min, home.t_max)
    if home.feed_in is None and home.peak_limit is None:
        return scenario
    return electricity.metered(scenario, panels_kw, home.feed_in or 0.0, people.seed)


def run_trial(
    scenario: HomeScenario,
    home: HomeOptions,
    people: Occupancy,
    faults: Sequence[Fault],
    entry_factor: float,
    on_day: Callable[[], object],
) -> RigRun:
    _check_faults(faults, scenario)
    settings = home.settings(entry_factor)
    with tempfile.TemporaryFile() as log:
        with home.board(settings, f"rig{people.seed}".encode(), log) as board:
            played = play(scenario, board, faults, on_day)
        log.seek(0)
        device_log = log.read().decode(errors="replace")
    skipped = LEARNING_DAYS if len(scenario.day_starts) - 1 > LEARNING_DAYS else 0
    rivals = (SOLAR_RIVALS | RIVALS) if scenario.surplus_kw.any() else RIVALS
    traces = {"firmware": played.trace} | {name: rival(scenario) for name, rival in rivals.items()}
    scores = {name: score(scenario, trace, skipped) for name, trace in traces.items()}
    return RigRun(scenario, people, faults, played, device_log, skipped, scores)


def _check_faults(faults: Sequence[Fault], scenario: HomeScenario) -> None:
    first_s, last_s = scenario.times_s[0], scenario.times_s[-1]
    for fault in faults:
        if fault.from_s and not first_s <= fault.from_s <= last_s:
            span = " to ".join(iso_time(at, scenario.tariff.timezone) for at in (first_s, last_s))
            raise InputError(f"--fault {fault.kind}: it begins outside the run, {span}")
