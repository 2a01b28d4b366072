"""Choosing the channels that hold consumption, and saying what was taken."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.labels import Rank, is_power
from tauheat.readers.series.layout import Channel, Export
from tauheat.readers.series.notes import Notes
from tauheat.readers.tables.columns import key, listed
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

# Headings that give away a country outside Central European time.
_HOME_ZONES = {
    "Europe/Lisbon": terms.Terms("cpe registado"),
    "Europe/Dublin": terms.Terms("mprn"),
    "Europe/London": terms.Terms("mpan"),
    "Europe/Helsinki": terms.Terms("kulutus alkuaika ajankohta"),
    "Europe/Tallinn": terms.Terms("tarbimi algusaeg kuupaev"),
}


def choose_channels(exports: list[Export]) -> None:
    """Of each meter in one file's tables, keep the register that is most surely consumption."""
    offered: dict[str, list[Channel]] = {}
    for export in exports:
        for channel in export.channels:
            if channel.has_values:
                offered.setdefault(channel.meter, []).append(channel)
    kept = set()
    for channels in offered.values():
        best = max(channel.label.preference for channel in channels)
        channels = [c for c in channels if c.label.preference == best and best[0] > Rank.OTHER]
        if any(channel.label.part and channel.has_load for channel in channels):
            channels = [c for c in channels if c.label.part or c.has_load]
        kept.update(channels)
    if not kept:
        names = listed(dict.fromkeys(c.label.text for e in exports for c in e.channels), 5)
        raise InputError(f"{exports[0].source}: no active electric energy, only {names}")
    for export in exports:
        _keep(export, kept)


def leave_out_feed_in(exports: list[Export], notes: Notes) -> None:
    """Feed-in is read only if there is nothing else."""
    channels = [channel for export in exports for channel in export.channels]
    kept = {channel for channel in channels if channel.label.rank is not Rank.FEED_IN}
    for export in exports:
        if not kept:
            notes.add(export.source, "holds feed-in and no consumption; took the feed-in as it is")
        elif not kept.intersection(export.channels):
            notes.add(export.source, "left out feed-in; --value-column can take it")
        _keep(export, kept or set(export.channels))


def _keep(export: Export, kept: set[Channel]) -> None:
    dropped = [c.label.text for c in export.channels if c.has_values and c not in kept]
    export.left_out = list(dict.fromkeys([*export.left_out, *dropped]))
    export.channels = [channel for channel in export.channels if channel in kept]


def is_own_form(export: Export) -> bool:
    """Whether it is `start,power_kw` or `start,target_kw`, of which there is nothing to say."""
    names = {key(channel.label.text) for channel in export.channels}
    plain = key(export.time_name) == "start" and not export.meter_name and export.role == "start"
    return plain and names in ({"powerkw"}, {"targetkw"})


def describe(export: Export, notes: Notes) -> None:
    """What was taken for the time, the value, the unit and the meter, with the option for each."""
    notes.add(export.source, export.time_note())
    names = dict.fromkeys(_without_ids(channel) for channel in export.channels)
    units = " and ".join(dict.fromkeys(channel.unit for channel in export.channels))
    if export.running_total:
        meaning = "a running total, of which the differences count (--values)"
    elif is_power(units):
        meaning = "the mean power of each interval"
    else:
        meaning = "the energy of each interval, not a running total (--values)"
    shown = (listed(names, 4) or "the numbers") + (" together" if len(names) > 1 else "")
    notes.add(
        export.source, f"value: took {shown} (--value-column) in {units} (--unit) as {meaning}"
    )
    if export.left_out:
        notes.add(export.source, f"left out {listed(export.left_out, 6)} (--value-column, --where)")
    if export.meter_name:
        notes.add(export.source, f"meter: took {quoted(export.meter_name)} (--meter-column)")
    _warn_of_zone(export, notes)


def _without_ids(channel: Channel) -> str:
    """So that the files of many meters share one note."""
    text = channel.label.text
    if not channel.meter or channel.meter == text or channel.meter not in text:
        return text
    return "..." + re.sub(r"^ ?\(\d+\)", "", text.partition(channel.meter)[2])


def _warn_of_zone(export: Export, notes: Notes) -> None:
    winter = datetime(2025, 1, 1)
    for name, term in _HOME_ZONES.items():
        differs = ZoneInfo(name).utcoffset(winter) != export.zone.utcoffset(winter)
        if differs and not export.has_offsets and term(" ".join(export.header[:12])):
            notes.add(export.source, f"the headings suggest {name}; if so, give --timezone {name}")
