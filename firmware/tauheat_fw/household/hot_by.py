"""Hot water by set times, as lower bounds on the plan's stored heat."""

from tauheat_core import belief, layers
from tauheat_core.control.decide import thermostat_c
from tauheat_core.control.state import AWAY, NO_TIME, OFF, THERMOSTAT
from tauheat_core.localtime import DAY_S
from tauheat_core.tank import TAP_C, WATER_KWH_PER_L_K

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tauheat_core.belief import Belief
    from tauheat_core.control.state import ControlState
    from tauheat_core.localtime import Zone
    from tauheat_fw.settings.values import Settings

_USABLE_C = TAP_C + 5.0  # water that is only just hot enough cools too soon to count on
# A long draw leaves some heat in lukewarm water, the more the cooler the tank. These two keep the
# rig's tank on the safe side in tests/firmware/home/test_home_hot_by.py.
_YIELD = 0.92
_LEFT_K = 4.5
_CEILING_K = 1.5  # under the maximum, where heating stops and does not start again
_SLACK_K = 1.0  # a lack that is not worth a start of the relay


class HotBy:
    def __init__(self, settings: "Settings", zone: "Zone", notes: "dict[str, Any]") -> None:
        self._settings = settings
        self._zone = zone
        self._notes = notes
        notes["hot_by"] = None

    def wishes(self, now_s: int, days: int) -> "Iterator[tuple[int, float, bool]]":
        """Time, litres and whether it is the one-off, for each wish within so many days."""
        weekly, once = self._settings.home["hot_by"]
        if once and once[0] > now_s:
            yield once[0], once[1], True
        zone = self._zone
        offset_s = zone.offset_s(now_s)
        today = (now_s + offset_s) // DAY_S
        for weekdays, minute, litres in weekly:
            for day in range(today, today + days + 1):
                if weekdays >> (day + 3) % 7 & 1:  # 1970 began on a Thursday
                    local_s = day * DAY_S + 60 * minute
                    time_s = local_s - zone.offset_s(local_s - offset_s)
                    if time_s > now_s:
                        yield time_s, litres, False

    def bound(self, state: "ControlState", now_s: int, stored_kwh: float, away_h: float) -> None:
        """Raise the bound at the end of the last slot before each wish."""
        ahead, tank = state.outlook, state.belief
        for time_s, litres, _ in self.wishes(now_s, 2):
            left_h = (time_s - now_s) / 3600 + 0.001
            if left_h < away_h:
                continue
            slot, kept, drawn_kwh = 0, 1.0, 0.0
            while slot < ahead.slots and left_h >= ahead.slot_h[slot]:
                left_h -= ahead.slot_h[slot]
                kept *= 1.0 - ahead.slot_h[slot] / tank.tau_h
                drawn_kwh += ahead.draw_kwh[slot]
                slot += 1
            lack_kwh = _lack_kwh(tank, litres, kept * (1.0 - left_h / tank.tau_h), drawn_kwh)
            if slot == 0:
                lack_kwh = min(lack_kwh, ahead.high_kwh[0] - stored_kwh)
                if lack_kwh > _SLACK_K * tank.capacity_kwh_per_k:
                    ahead.short_kwh = max(ahead.short_kwh, lack_kwh)
            elif lack_kwh > 0.0 and slot < ahead.slots:
                low_kwh = kept * stored_kwh - drawn_kwh + lack_kwh
                ahead.low_kwh[slot - 1] = max(ahead.low_kwh[slot - 1], low_kwh)

    def report(self, state: "ControlState", now_s: int) -> None:
        """Show the next wish in the status, and whether it can be met."""
        wishes = sorted(self.wishes(now_s, 7), key=lambda wish: (wish[0], -wish[1]))
        self._notes["hot_by"] = None
        section = self._settings.document.get("home", {})
        if (section.get("hot_by_once") or {}).get("time_s", now_s) < now_s:
            del section["hot_by_once"]  # or each start would run this feature for it
            self._settings.unsaved = True
        if not wishes:
            return
        (time_s, litres, once), tank = wishes[0], state.belief
        limits = [
            (_litres(tank, min(state.t_max_c, state.ceiling_c) - _CEILING_K), "tank_too_small")
        ]
        away = state.mode == AWAY and not NO_TIME < state.until_s <= time_s
        if away or state.mode == OFF:
            limits.append((0.0, "mode"))
        elif state.active_mode == THERMOSTAT:
            limits.append((_litres(tank, thermostat_c(state)[0]), "mode"))
        heat_kwh = tank.power_kw * (time_s - now_s) / 3600
        if _lack_kwh(tank, litres, 1.0, 0.0) > heat_kwh + 2 * _SLACK_K * tank.capacity_kwh_per_k:
            hot_k = belief.hot_water_kwh(tank) / tank.capacity_kwh_per_k
            ready_l = max(0.0, _litres(tank, tank.inlet_c + hot_k))
            if heat_kwh > belief.heat_to_reach_kwh(tank, _USABLE_C):
                mean_c = layers.mean_c(tank.temps_c) + heat_kwh / tank.capacity_kwh_per_k
                ready_l = _litres(tank, mean_c)
            limits.append((ready_l, "too_late"))
        problems = [problem for possible_l, problem in limits if possible_l < litres]
        self._notes["hot_by"] = {
            "time": time_s,
            "litres": litres,
            "once": once,
            "possible_l": int(min(limits)[0]),
            "problem": problems[0] if problems else None,
        }

    def in_words(self, now_s: int) -> "dict[str, str]":
        """The wishes as Home Assistant shows them, and as it may send them back."""
        texts = []
        for wish in self._settings.document["home"].get("hot_by") or ():
            days, time = wish.get("days") or "", wish["time"]
            unit = "litres" if wish.get("litres") else "showers"
            texts.append(f"{days} {time} {wish[unit]:g} {unit}".strip())
        once, coming = "", self._notes["hot_by"]
        for time_s, litres, _ in self.wishes(now_s, -1):
            day, minute = divmod(self._zone.local_s(time_s) // 60, 1440)
            weekday = "ThuFriSatSunMonTueWed"[day % 7 * 3 :][:3]
            once = f"{weekday} {minute // 60:02d}:{minute % 60:02d} {litres:g} litres"
        unmet = "ON" if coming and coming["problem"] else "OFF"
        return {"hot_by": once, "hot_by_weekly": "; ".join(texts)[:255], "hot_by_unmet": unmet}


def _lack_kwh(tank: "Belief", litres: float, kept: float, drawn_kwh: float) -> float:
    """The heat to add, if the tank keeps a share of its own and other draws come first."""
    wanted_kwh = litres * WATER_KWH_PER_L_K * (TAP_C - tank.inlet_c) / _YIELD + drawn_kwh
    wanted_k = wanted_kwh / tank.capacity_kwh_per_k + tank.doubt_k + _LEFT_K
    hot_k = all_k = 0.0
    for layer_c in tank.temps_c:
        layer_c = tank.room_c + kept * (layer_c - tank.room_c)
        all_k += (layer_c - tank.inlet_c) / len(tank.temps_c)
        hot_k += (layer_c - tank.inlet_c) / len(tank.temps_c) * (layer_c > _USABLE_C - 2.0)
    if hot_k >= wanted_k:
        return 0.0
    # The element heats from below, so none of its heat is usable before all of the cold water is.
    level_c = tank.room_c + (_USABLE_C - tank.room_c) / kept
    warm_up_kwh = belief.heat_to_reach_kwh(tank, level_c) + drawn_kwh * 0.7
    return max(warm_up_kwh, tank.capacity_kwh_per_k * (wanted_k - all_k))


def _litres(tank: "Belief", mean_c: float) -> float:
    """What a tank at this temperature gives at the tap."""
    return _YIELD * tank.volume_l * (mean_c - _LEFT_K - tank.inlet_c) / (TAP_C - tank.inlet_c)
