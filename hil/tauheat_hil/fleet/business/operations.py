"""`tauheat business-case` as a function."""

import json
import textwrap
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import tauheat
from tauheat import InputError, Tariff
from tauheat.model.days import DEFAULT_TIMEZONE
from tauheat.model.targets import least_energy_kwh
from tauheat.readers.markets.imbalance import read_imbalance
from tauheat.support.atomic import write_files
from tauheat_hil.fleet import saved_days
from tauheat_hil.fleet.business import economics, report
from tauheat_hil.fleet.business.weeks import DAYS, WeekJob, first_days, simulated_weeks
from tauheat_hil.fleet.operations import check_counts, imbalance_for

_USUAL_HOMES = 2000  # at most, unless more are asked for
_CAP_KW, _CAP_NEEDS = 0.55, 2.5  # for each home, or for large ones so many times their mean need
_WHOLE_YEAR_DAYS = 350
_DEFAULT_TARIFF = Tariff()


class BusinessCase:
    """What `business_case` found. `notes` are what a reader should know of its inputs."""

    def __init__(self, figures: dict[str, Any], notes: Sequence[str]) -> None:
        self._figures, self.notes = figures, tuple(notes)

    def summary(self) -> dict[str, Any]:
        """The content of summary.json. Gains are for one home and a year."""
        return self._figures

    def text(self) -> str:
        """The findings and the table, as the command prints them."""
        findings = [textwrap.fill(text, 90) for text in report.findings(self._figures)]
        table = "\n".join(
            (f"{label:<36}" + "".join(f"{cell:>18}" for cell in cells)).rstrip()
            for label, *cells in report.rows(self._figures)
        )
        return "\n\n".join([*findings, table, textwrap.fill(report.basis(self._figures), 90)])

    def save(self, folder: str | PathLike[str]) -> None:
        """Write report.html, weeks.csv and summary.json."""
        files = {
            "report.html": report.page(self._figures, self.notes).encode(errors="replace"),
            "weeks.csv": report.weeks_csv(self._figures).encode(),
            "summary.json": (json.dumps(self._figures, indent=2) + "\n").encode(),
        }
        write_files(Path(folder), files)
        Path(folder, saved_days.FILE).unlink(missing_ok=True)


def business_case(
    fleet: str | PathLike[str],
    market: str | PathLike[str],
    *,
    device_cost: float,
    peak_value: float = 0.0,
    weeks: int = 8,
    peak_cap_kw: float | None = None,
    tariff: Tariff = _DEFAULT_TARIFF,
    flat_price: float | None = None,
    pass_through: float = 0.0,
    imbalance: str | PathLike[str] | None = None,
    imbalance_price: float | None = None,
    draws: str | PathLike[str] | None = None,
    homes: int | None = None,
    seed: int = 0,
    zone: str | None = None,
    timezone: str = DEFAULT_TIMEZONE,
    scheduler: str | None = None,
    resume_in: str | PathLike[str] | None = None,
    on_day: Callable[[], object] = lambda: None,
) -> BusinessCase:
    """Estimate a fleet's yearly gain against thermostats, from simulated weeks.

    Parameters
    ----------
    fleet, market : path
        The heaters, and a year of the exchange's prices.
    device_cost : float
        Of one controller with its installation, in the market's currency.
    peak_value : float
        What a kW less of the fleet's peak is worth in a year.
    weeks : int
        How many are sampled, 2 to 52.
    peak_cap_kw : float, optional
        For the whole fleet. By default 0.55 kW a home, or more for homes that use much.
    tariff : tauheat.Tariff
        The band and the decimals. [ct/kWh]
    flat_price : float, optional
        What households pay on thermostats, by default the band's middle. [ct/kWh]
    pass_through : float
        The fees and taxes in a kWh's price, which the supplier does not keep. [ct/kWh]
    homes : int, optional
        How many are simulated: by default as many as the fleet has, up to 2,000.
    imbalance, imbalance_price, draws, seed, zone, timezone, scheduler, resume_in, on_day
        As for `simulate_fleet`. A scheduler's workers take a week each.

    Returns
    -------
    BusinessCase

    Raises
    ------
    InputError
        If a file or an argument is wrong. That is checked before any week is simulated.
    """
    middle_ct_kwh = (tariff.low + tariff.high) / 2
    flat_ct_kwh = middle_ct_kwh if flat_price is None else flat_price
    terms = economics.Assumptions(device_cost, peak_value, flat_ct_kwh, pass_through)
    if not 2 <= weeks <= 52:
        raise InputError(f"weeks must be 2 to 52, not {weeks}")
    options: dict[str, Any] = {
        "zone": zone,
        "timezone": timezone,
        "imbalance_price": imbalance_price,
    }
    scenario = tauheat.load(fleet, market=market, draws=draws, peak_cap_kw=peak_cap_kw, **options)
    prices, local, heaters = scenario.schedule, scenario.timezone, float(scenario.fleet.count.sum())
    firsts = first_days(prices, weeks, local)
    if imbalance:
        settled = read_imbalance([Path(imbalance)], local)
        for first in firsts:
            imbalance_for(settled, prices, first, DAYS, local)
    need_kw = least_energy_kwh(scenario.fleet.as_installed(), 24) / 24
    cap_kw = peak_cap_kw or max(_CAP_KW * heaters, _CAP_NEEDS * need_kw)
    if cap_kw < need_kw:
        raise InputError(
            f"--peak-cap {cap_kw:g} is too low: the fleet needs {need_kw:,.0f} kW on average"
        )

    if homes is None:
        homes = max(1, min(round(heaters), _USUAL_HOMES))
    check_counts(homes)
    options |= {"homes": homes, "tariff": tariff, "peak_cap_kw": cap_kw / heaters * homes}
    paths = {"fleet": fleet, "market": market, "draws": draws, "imbalance": imbalance}
    files = {name: Path(path).read_bytes() for name, path in paths.items() if path}
    jobs = [WeekJob(first, files, options | {"seed": seed + at}) for at, first in enumerate(firsts)]
    done = simulated_weeks(jobs, scheduler, Path(resume_in) if resume_in else None, on_day)
    notes = [*prices.notes]
    if (days := len(prices.days(local))) < _WHOLE_YEAR_DAYS:
        notes.append(
            f"{Path(market).name} has only {days} days, and the year is taken to be like them"
        )
    return BusinessCase(economics.summary(done, terms, heaters, middle_ct_kwh), notes)
