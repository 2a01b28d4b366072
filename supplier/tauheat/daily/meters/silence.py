"""The meters that have gone silent, while others still deliver."""

from pathlib import Path
from zoneinfo import ZoneInfo

from tauheat.daily.meters.group import GroupSums
from tauheat.daily.meters.store import KnownMeter
from tauheat.daily.notices import warn
from tauheat.model.days import iso_time, local_day
from tauheat.readers.tables import csv_text
from tauheat.report.wording import counted, shortened
from tauheat.support.atomic import write_file

SILENT_FILE = "silent-meters.csv"
_SILENT_S = 2 * 86400
_NAMED_IN_WARNING = 5


def silent_meters(sums: GroupSums, until_s: int, timezone: ZoneInfo) -> list[KnownMeter]:
    """Those whose last measured value is two days older than the newest, or than `until_s`."""
    newest_s = min(until_s, max(meter.measured_until_s for meter in sums.meters))
    late = [meter for meter in sums.meters if meter.measured_until_s <= newest_s - _SILENT_S]
    late.sort(key=lambda meter: -meter.measured_until_s)
    silent = [meter for meter in late if meter.is_named]
    # A file that names no meter may have been followed by another. Only the count can tell.
    most = {day: int(slots["meters"].max()) for day, slots in sums.days.items()}
    since = local_day(newest_s - _SILENT_S, timezone)
    lately = max((count for day, count in most.items() if day >= since), default=0)
    lost = max(0, max(most.values(), default=0) - lately - len(silent))
    return silent + [meter for meter in late if not meter.is_named][:lost]


def report_silent(root: Path, silent: list[KnownMeter], timezone: ZoneInfo) -> str | None:
    """Bring the folder's list up to date. Returns a warning, which has been given too."""
    path = root / SILENT_FILE
    rows = ((meter.name, iso_time(meter.measured_until_s, timezone)) for meter in silent)
    text = csv_text(["meter", "silent_since"], rows).encode()
    if path.read_bytes() != text if path.is_file() else silent:
        write_file(path, text)
    if not silent:
        return None
    names = ", ".join(shortened(meter.name) for meter in silent[:_NAMED_IN_WARNING])
    warning = (
        f"{counted(len(silent), 'meter')} {'have' if silent[1:] else 'has'} gone silent: {names}"
        f"{' and more' * (len(silent) > _NAMED_IN_WARNING)}. See {SILENT_FILE}"
    )
    warn(warning)
    return warning
