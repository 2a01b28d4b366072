"""What a table's own numbers show: starts or ends, intervals or running totals, and the unit."""

from datetime import datetime

import numpy as np

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.clocks import settle_periods, wall_clock_s
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.labels import is_power
from tauheat.readers.series.layout import UNKNOWN, Channel, Export
from tauheat.readers.series.spool import Records
from tauheat.readers.series.stamps import offsets_s, seconds_of
from tauheat.readers.tables.dates import DAY_S
from tauheat.readers.tables.slots import commonest
from tauheat.readers.tables.table import quoted
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError

_PROBED_CHANNELS = 12
_SURE_RISES = 10  # uneven rises with no fall, which no load shows by chance
_SMALL_KWH = 100  # an even ramp below this is more likely a made-up load than a meter's register


def settle(export: Export, intake: Intake) -> None:
    """Fill in what the header left open, from some of the channels."""
    step = len(export.channels) // _PROBED_CHANNELS + 1
    probes = {channel: intake.spool.read(channel.key) for channel in export.channels[::step]}
    stamps = np.concatenate([records["stamp"] for records in probes.values()])
    export.has_offsets = not np.isnan(offsets_s(stamps)).any()
    walls_s = [wall_clock_s(records, export, intake.stamps) for records in probes.values()]
    steps_s: IntArray = np.concatenate(
        [np.diff(np.sort((wall_s + 30) // 60 * 60)) for wall_s in walls_s]
    )
    export.step_s = commonest(steps_s[steps_s > 0])[0] if steps_s.any() else 0
    for channel in export.channels:
        channel.unit = intake.options.unit or channel.label.unit or export.titled_unit
    votes = [
        _rises_like_a_total(records["value"][np.argsort(wall_s, kind="stable")], channel)
        for (channel, records), wall_s in zip(probes.items(), walls_s, strict=True)
    ]
    given, labelled = intake.options.values, export.channels[0].label.running_total
    export.running_total = given == "total" if given else 2 * sum(votes) + labelled > 0
    _guess_units(export, probes, intake)
    if export.running_total and any(is_power(channel.unit) for channel in export.channels):
        raise InputError(f"{export.source}: a running total is energy; give --unit kWh or Wh")
    if export.numbered:
        settle_periods(export, stamps)
    elif export.role != "start" and (seconds_of(stamps) % 900 >= 840).all():
        export.role, export.why, export.last_minute = "end", "since each is its last minute", True
    elif not export.role:
        export.role, export.why = _role(export, stamps, np.concatenate(walls_s), intake)
    if not (export.has_offsets or export.numbered or export.running_total):
        _warn_of_utc(export, np.concatenate(walls_s), intake)


def _warn_of_utc(export: Export, wall_s: IntArray, intake: Intake) -> None:
    """Whole local days, written in UTC without saying so, begin and end before midnight."""
    edges_s = np.array([wall_s.min(), wall_s.max() + export.step_s])
    edges_s -= export.step_s * (export.role == "end")
    local = [datetime.fromtimestamp(edge_s, export.zone) for edge_s in edges_s.tolist()]
    if all(time.utcoffset() and not (time.hour or time.minute) for time in local):
        text = "the times would make whole days if they were UTC; if so, give --file-timezone UTC"
        intake.notes.add(export.source, text)


def share_roles(exports: list[Export]) -> None:
    """A file that gives no sign is read like the others with its header, if those agree."""
    known: dict[tuple[str, int], set[str]] = {}
    for export in exports:
        if export.why != UNKNOWN:
            known.setdefault((export.time_text, len(export.header)), set()).add(export.role)
    for export in exports:
        roles = known.get((export.time_text, len(export.header)), set())
        if export.why == UNKNOWN and len(roles) == 1:
            export.role, export.why = next(iter(roles)), "as in the other files"


def _rises_like_a_total(values: FloatArray, channel: Channel) -> int:
    """1 for a running total, -1 for a load, and 0 if the numbers cannot tell."""
    values = values[np.abs(values) > 0]
    steps = np.diff(values)
    rises, falls = steps[steps > 0], np.count_nonzero(steps < 0)
    if is_power(channel.unit) or (not channel.unit and channel.label.power):
        return -1
    if channel.label.running_total:
        return -1 if falls > max(1, len(rises) / 4) else 1
    if falls > len(rises) / 20:
        return -1
    if len(rises) < 2:
        return 0
    large = values[0] >= _SMALL_KWH and values[0] > 10 * np.median(rises)
    uneven = len(rises) >= _SURE_RISES and np.std(steps[steps >= 0]) > 0.05 * np.mean(rises)
    return 1 if large or uneven else -1


def _guess_units(export: Export, probes: dict[Channel, Records], intake: Intake) -> None:
    for channel in export.channels:
        if channel.unit:
            continue
        name = channel.label.text
        channel.unit = "kW" if channel.label.power or intake.options.is_target else "kWh"
        values = probes[channel]["value"] if channel in probes else np.zeros(0)
        values = values[values > 0]
        steps = np.abs(np.diff(values)) if export.running_total else values
        whole = len(steps) > 3 and not (values % 1).any() and np.median(steps) > 20
        if whole and channel.unit == "kWh" and terms.plain(name) not in _OLD_NAMES:
            raise InputError(
                f"{export.source}: column {quoted(name)} has no unit, and whole numbers such as "
                f"{values[0]:.0f} may be W, Wh or kWh; name the unit with --unit"
            )
        shown = f"column {quoted(name)}" if len(export.channels) == 1 and name else "the values"
        intake.notes.add(
            export.source,
            f"found no unit for {shown}; guessed {channel.unit}. If wrong, give --unit",
        )


_OLD_NAMES = ("energy", "consumption", "verbrauch")  # documented as kWh


def _role(export: Export, stamps: IntArray, wall_s: IntArray, intake: Intake) -> tuple[str, str]:
    """Whether the times are the starts or the ends of their intervals, and why."""
    if export.running_total:
        return "end", "as readings of a register"
    if (seconds_of(stamps) == DAY_S).any():
        return "end", "since 24:00 occurs"
    if not (step_s := export.step_s):
        return "start", UNKNOWN
    frames = [(np.array([wall_s.min(), wall_s.max()]) + 30) // 60 * 60]
    if export.has_offsets:  # the day may be a local one, written in UTC
        utc_s = (wall_s - offsets_s(stamps))[[wall_s.argmin(), wall_s.argmax()]]
        local = [datetime.fromtimestamp(time_s, intake.timezone) for time_s in utc_s]
        frames.append(np.array([time.hour * 3600 + time.minute * 60 for time in local]))
    signs = [
        (first == step_s) + (last == 0) - (first == 0) - (last == DAY_S - step_s)
        for first, last in ((frame % DAY_S).tolist() for frame in frames)
    ]
    sign = max(signs, key=abs)
    if abs(sign) < 2 and terms.READ_OFF(export.time_text):
        return "end", "as is usual under that heading"
    if not sign:
        return "start", UNKNOWN
    return "end" if sign > 0 else "start", "going by the first and the last"
