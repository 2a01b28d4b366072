"""The history as JSON, in small pieces."""

from tauheat_core.localtime import civil_from_days
from tauheat_fw.history import ledger, today

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tauheat_fw.device import Device


def pieces(device: "Device") -> "Iterator[str]":
    """`quarters` are [mean °C or null, duty]. The last of `days` and `months` include today."""
    data = today.record(device)
    now = today.read(data)
    first = now["quarter"] - today.QUARTERS + 1
    yield f'{{"format":1,"start_s":{first * today.QUARTER_S},"quarters":['
    for ahead in range(today.QUARTERS if now["day"] else 0):
        at = today.place(first + ahead)
        mean_c = "null" if data[at] == today.UNKNOWN else data[at] / today.STEPS_PER_K
        yield "%s[%s,%.2f]" % ("," if ahead else "", mean_c, data[at + 1] / today.FULL_DUTY)
    yield '],"days":['
    if now["day"]:
        booked = False  # after a power cut, until the clock shows the new day
        for row in ledger.periods(device, "days"):
            if row["period"] == now["day"]:
                booked = True
            else:
                yield _row("%d-%02d-%02d" % civil_from_days(row["period"]), row) + ","
        yield _row("%d-%02d-%02d" % civil_from_days(now["day"]), now) + '],"months":['
        month, totals = ledger.month_of(now["day"]), {name: now[name] for name in today.TOTALS}
        for row in ledger.periods(device, "months"):
            if row["period"] == month:
                totals = {name: row[name] + (0 if booked else now[name]) for name in today.TOTALS}
            else:
                yield _row(_month(row["period"]), row) + ","
        yield _row(_month(month), totals) + "]}"
    else:
        yield '],"months":[]}'


def _month(month: int) -> str:
    return "%d-%02d" % (month // 12, month % 12 + 1)


def _row(date: str, totals: "dict[str, Any]") -> str:
    figures = "".join(',"%s":%.2f' % (name, totals[name]) for name in today.TOTALS)
    return '{"date":"%s"%s}' % (date, figures)
