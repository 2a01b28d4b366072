"""The `home` section of a device's settings. docs/home.md lists its keys."""

from tauheat_fw.household import periods
from tauheat_fw.settings.fields import Fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

SHOWER_L = 50.0  # at 40 °C
MAX_LITRES = 2000
MAX_FEES = 12
MAX_WISHES = 8
_WHOLE_HOURS = int("1" * 24, 16)  # the first quarter of each hour


def read_settings(section: object) -> "dict[str, Any]":
    """Each feature's settings under the name of its module, as plain values."""
    home = Fields(section, "home")
    found: "dict[str, Any]" = {}
    if home.has("feed_in_ct_kwh"):
        found.update(meter=True, solar=home.number("feed_in_ct_kwh", -100, 1000))
    if home.has("peak_limit_kw"):
        found.update(meter=True, peak=home.number("peak_limit_kw", 0.5, 50))
    fixed = home.number("fixed_ct_kwh", -100, 1000) if home.has("fixed_ct_kwh") else None
    fees = _each(home, "fees", MAX_FEES, _fee)
    if fees or fixed is not None:
        hourly = all(fee[3] == (fee[3] & _WHOLE_HOURS) * 15 for fee in fees)
        found["tariff"] = (fixed, fees, 3600 if hourly else 900)
    weekly, once = _each(home, "hot_by", MAX_WISHES, _weekly), None
    if home.has("hot_by_once"):
        wish = home.section("hot_by_once")
        once = (wish.integer("time_s", 0, 1 << 40), _litres(wish))
        wish.finish()
    if weekly or once:
        found["hot_by"] = (weekly, once)
    home.finish()
    return found


def _each(home: Fields, key: str, most: int, read: "Callable[[Fields], Any]") -> "tuple[Any, ...]":
    listed = home.raw(key) if home.has(key) else []
    if not isinstance(listed, list) or len(listed) > most:
        home.fail(key, f"must be a list of at most {most}")
    found = []
    for at, section in enumerate(listed):
        entry = Fields(section, f"home.{key}[{at}]")
        found.append(read(entry))
        entry.finish()
    return tuple(found)


def _fee(fee: Fields) -> "tuple[float, int, int, int]":
    ct_kwh, hours = fee.number("ct_kwh", -100, 1000), fee.text("hours", 96, "")
    try:
        quarters = periods.quarter_bits(hours)
    except ValueError:
        fee.fail("hours", "must be spans of whole quarter-hours, like 07:00-09:00, 17:00-20:30")
    months = _named(fee, "months", periods.MONTHS, "Nov-Mar or Jan, Jul")
    return ct_kwh, months, _days(fee), quarters


def _weekly(wish: Fields) -> "tuple[int, int, float]":
    text = wish.text("time", 12)
    try:
        minute = periods.minute_of_day(text)
    except ValueError:
        wish.fail("time", "must be a time of day, like 06:30")
    return _days(wish), minute, _litres(wish)


def _litres(wish: Fields) -> float:
    if wish.has("showers") == wish.has("litres"):
        wish.fail("showers", "give either showers or litres")
    if wish.has("litres"):
        return wish.number("litres", 1, MAX_LITRES)
    return SHOWER_L * wish.number("showers", 0.5, MAX_LITRES / SHOWER_L)


def _days(section: Fields) -> int:
    return _named(section, "days", periods.DAYS, "Mon-Fri or Sat, Sun")


def _named(section: Fields, key: str, names: str, example: str) -> int:
    text = section.text(key, 96, "")
    try:
        return periods.named_bits(text, names)
    except ValueError:
        section.fail(key, "must be English names, like " + example)
