"""Changing the wishes for hot water while the device runs."""

from tauheat_core.localtime import DAY_S
from tauheat_fw.capacity import NoRoom
from tauheat_fw.household import periods
from tauheat_fw.household.settings import read_settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from tauheat_core.localtime import Zone
    from tauheat_fw.capacity import Capacity
    from tauheat_fw.clock import Clock
    from tauheat_fw.household.features import Features
    from tauheat_fw.settings.values import Settings
    from tauheat_fw.storage.log import Log

    class WishTaker(Protocol):
        settings: Settings
        clock: Clock
        zone: Zone
        capacity: Capacity
        log: Log
        household: Features | None

        def start_household(self) -> Features: ...


MAX_AHEAD_DAYS = 31
_SPELLING = "write it like 06:30 2 showers, or Mon-Fri 06:30 120 l"


def set_once(heater: "WishTaker", time_s: int, litres: float) -> None:
    """Have these litres at 40 °C ready by this Unix time. No litres take the wish back."""
    now_s = heater.clock.now_s()
    if not litres:
        return _change(heater, "hot_by_once", None)
    if now_s is None:
        raise ValueError("the device does not know the time yet")
    if type(time_s) is not int or not 0 < time_s - now_s <= MAX_AHEAD_DAYS * DAY_S:
        raise ValueError(f"the time must lie within the next {MAX_AHEAD_DAYS} days")
    _change(heater, "hot_by_once", {"time_s": time_s, "litres": litres})


def set_weekly(heater: "WishTaker", wishes: "list[dict[str, Any]]") -> None:
    """Replace the schedule with a list like that of the settings' `home.hot_by`."""
    _change(heater, "hot_by", wishes or None)


def set_from_text(heater: "WishTaker", weekly: bool, text: str) -> None:
    """Take "06:30 2 showers" as the next such time, or wishes with `;` between as the schedule."""
    wishes = [read_wish(part) for part in text.split(";") if part.strip()]
    if weekly:
        return set_weekly(heater, wishes)
    if not wishes:
        return set_once(heater, 0, 0)
    if len(wishes) > 1:
        raise ValueError("there is room for one such wish")
    days, minute, litres = read_settings({"hot_by": wishes})["hot_by"][0][0]
    now_s = heater.clock.now_s() or 0
    offset_s = heater.zone.offset_s(now_s)
    day = (now_s + offset_s - 60 * minute) // DAY_S + 1
    while not days >> (day + 3) % 7 & 1:  # 1970 began on a Thursday
        day += 1
    local_s = day * DAY_S + 60 * minute
    set_once(heater, local_s - heater.zone.offset_s(local_s - offset_s), litres)


def read_wish(text: str) -> "dict[str, Any]":
    """[days] time [amount], as an entry of `home.hot_by`. With no unit the amount is showers."""
    words = text.split()
    first = 0
    while first < len(words) and not words[first][0].isdigit():
        first += 1
    amount = "".join(words[first + 1 :]).lower().replace(",", ".") or "1"
    unit = amount.lstrip("0123456789.")
    try:
        periods.minute_of_day(words[first])
        number = float(amount[: len(amount) - len(unit)])
    except (ValueError, IndexError):
        raise ValueError(_SPELLING)
    if unit.rstrip("s") not in ("", "shower", "l", "litre", "liter"):
        raise ValueError(_SPELLING)
    wish = {"time": words[first], "litres" if unit[:1] == "l" else "showers": number}
    if first:
        wish["days"] = " ".join(words[:first])
    return wish


def _change(heater: "WishTaker", key: str, value: object) -> None:
    """Raise ValueError and change nothing, unless the section is sound with this value."""
    section = dict(heater.settings.document.get("home") or {})
    section[key] = value
    if value is None:
        del section[key]
    wishes = read_settings(section).get("hot_by")
    settings, capacity = heater.settings, heater.capacity
    capacity.admit(settings.document, dict(settings.document, home=section))
    if value is not None and "hot by" in capacity.shed:
        raise NoRoom("hot by is switched off for want of memory")
    settings.document["home"], settings.unsaved = section, True
    # While features are paused the tank is kept full, and the wish counts from the next start.
    if "hot_by" in settings.home or (
        wishes and not capacity.paused and "hot by" not in capacity.shed
    ):
        settings.home["hot_by"] = wishes or ((), None)
        heater.start_household()
    heater.log.add("wishes for hot water changed")
