"""The state of a rollout, for people. Long lists are cut, whatever the logs hold."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from itertools import islice
from typing import Any

MAX_ROWS = 20
MAX_NAMES = 5
_MEANINGS = {"release": "went back from a release", "updates": "cannot fetch a release"}
_LEFT_OUT = {
    "malformed_reports": "Malformed reports",
    "newer_reports": "Reports in a newer format, for which you must update Tauheat",
    "unread_lines": "Lines that could not be read",
}


def describe(summary: Mapping[str, Any], first_places: Mapping[str, str]) -> Iterator[str]:
    counts = summary["counts"]
    yield f"The logs run from {_time(summary['start_s'])} to {_time(summary['end_s'])}."
    yield f"{len(summary['devices']):,} device(s) sent {counts['reports']:,} report(s)."
    yield f"{counts['without_report']:,} request(s) for the release had no report."
    for kind, title in _LEFT_OUT.items():
        if counts[kind]:
            yield f"{title}: {counts[kind]:,}. The first is in {first_places[kind]}."
    yield "Reports are not authenticated: anyone who can reach the server can forge one."
    if summary["devices"]:
        for section in (_versions, _faults, _prices, _silent):
            yield ""
            yield from section(summary)
    else:
        yield "A device reports only with its household's consent, and the log must keep queries."


def _versions(summary: Mapping[str, Any]) -> Iterator[str]:
    # Those of the most devices, so that forged versions do not crowd out the real ones.
    versions = summary["versions"]
    kept = sorted(sorted(range(len(versions)), key=lambda at: -versions[at]["devices"])[:MAX_ROWS])
    rows = (
        f"{it['version']:<24}{it['devices']:>8,}{it['with_faults']:>13,}{it['silent']:>8,}"
        for it in (versions[at] for at in kept)
    )
    yield f"{'Versions':<26}{'devices':>8}{'with faults':>13}{'silent':>8}"
    yield from _cut(rows, len(versions))


def _faults(summary: Mapping[str, Any]) -> Iterator[str]:
    faults = summary["faults"]
    titles = {code: f"{code} ({meaning})" for code, meaning in _MEANINGS.items()}
    rows = (f"{titles.get(code, code)}: {_names(names)}" for code, names in faults.items())
    yield "Faults" if faults else "Faults: none"
    yield from _cut(rows, len(faults))


def _prices(summary: Mapping[str, Any]) -> Iterator[str]:
    names, devices = summary["prices_run_out"], summary["devices"]
    rows = (f"{name}  ended {_time(devices[name]['prices_until_s'])}" for name in names)
    yield f"Prices had run out at the last report: {len(names):,}"
    yield from _cut(rows, len(names))
    if summary["without_prices"]:
        yield f"No prices at all: {_names(summary['without_prices'])}"


def _silent(summary: Mapping[str, Any]) -> Iterator[str]:
    names, devices, hours = summary["silent"], summary["devices"], summary["silent_hours"]
    if summary["end_s"] - summary["start_s"] <= 3600 * hours:
        yield f"Silent devices cannot be told, as the logs cover no more than {hours} h."
        return
    rows = (
        f"{name}  last {_time(devices[name]['reported_s'])}, on {devices[name]['version']}"
        for name in names
    )
    yield f"Silent for more than {hours} h before the logs' end: {len(names):,}"
    yield from _cut(rows, len(names))


def _cut(rows: Iterable[str], count: int) -> Iterator[str]:
    yield from ("  " + row for row in islice(rows, MAX_ROWS))
    if count > MAX_ROWS:
        yield f"  and {count - MAX_ROWS:,} more, which --json lists"


def _names(names: list[str]) -> str:
    more = ", ..." if len(names) > MAX_NAMES else ""
    return f"{len(names):,} ({', '.join(names[:MAX_NAMES])}{more})"


def _time(time_s: int) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M} UTC"
