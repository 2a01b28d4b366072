"""The history as JSON, in small pieces."""

from tauheat_core.localtime import civil_from_days
from tauheat_fw.history import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tauheat_fw.history.recording import Recorder


def pieces(history: "Recorder") -> "Iterator[str]":
    """`quarters` are [mean °C or null, duty]. The last of `days` and `months` include today."""
    data = history.recent()
    now = records.read_head(data)
    first = now["quarter"] - records.QUARTERS + 1
    yield f'{{"format":1,"start_s":{first * records.QUARTER_S},"quarters":['
    for ahead in range(records.QUARTERS if now["day"] else 0):
        at = records.place(first + ahead)
        mean_c = "null" if data[at] == records.UNKNOWN else data[at] / records.STEPS_PER_K
        yield "%s[%s,%.2f]" % ("," if ahead else "", mean_c, data[at + 1] / records.FULL_DUTY)
    yield '],"days":['
    if now["day"]:
        booked = False  # after a power cut, until the clock shows the new day
        for day, row in records.periods(history.store, "days"):
            if day == now["day"]:
                booked = True
            else:
                yield _row("%d-%02d-%02d" % civil_from_days(day), row) + ","
        yield _row("%d-%02d-%02d" % civil_from_days(now["day"]), now) + '],"months":['
        month, totals = records.month_of(now["day"]), {name: now[name] for name in records.TOTALS}
        for past, row in records.periods(history.store, "months"):
            if past == month:
                totals = {name: row[name] + (0 if booked else now[name]) for name in records.TOTALS}
            else:
                yield _row(_month(past), row) + ","
        yield _row(_month(month), totals) + "]}"
    else:
        yield '],"months":[]}'


def _month(month: int) -> str:
    return "%d-%02d" % (month // 12, month % 12 + 1)


def _row(date: str, totals: "dict[str, Any]") -> str:
    figures = "".join(',"%s":%.2f' % (name, totals[name]) for name in records.TOTALS)
    return '{"date":"%s"%s}' % (date, figures)
