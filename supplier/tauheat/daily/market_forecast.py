"""The prices that a bid expects. The day's own market file is never opened, nor a later one."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from tauheat.daily.holds import Hold
from tauheat.daily.market_day import JobMarket, whole_day
from tauheat.daily.notices import warn
from tauheat.model.forecast import LOOKED_BACK_DAYS, before_the_auction, model_days
from tauheat.model.plausibility import implausible_market
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.support.errors import InputError, TauheatError


def expected_prices(
    scenario: Scenario, market: JobMarket, day: date
) -> tuple[Scenario, list[Hold]]:
    """The scenario with forecast prices, and the reasons to hold the bid back."""
    own, holds, following = {}, [], day + timedelta(days=1)
    for one in (day, following):
        if (path := market.folder.forecast(one)).exists():
            own[one], cause = whole_day(market.read(path), one, scenario.timezone)
            if one == day and (cause := cause or implausible_market(own[day], day)):
                holds.append(Hold("market", cause, f"mend {path}, or delete it"))
    past = [day - timedelta(days=back) for back in range(1, LOOKED_BACK_DAYS + 1)]
    wanted = sorted({*model_days(day, past), *model_days(following, past), past[0]})
    earlier = _sound_days(market, wanted)
    if day in own or scenario.target or scenario.surplus:  # then the forecast is not needed
        if not own.get(day) and not earlier:
            return scenario, holds
        return before_the_auction(scenario, day, earlier, own), holds

    missing = [one for one in wanted if not market.at_hand(one)]
    problem = _fetch(market, missing, in_a_hurry=bool(earlier)) if missing else None
    earlier |= _sound_days(market, missing)
    earlier = earlier or _sound_days(market, past)
    if not earlier:
        raise TauheatError(
            f"there are no earlier prices from which to forecast {day}"
            f"{f' ({problem})' if problem else ''}. Put an export of the last weeks into "
            f"{market.folder.root / 'market'}, or your own forecast into "
            f"{market.folder.forecast(day)}"
        )
    if problem:
        warn(f"{problem}; earlier days that the forecast rests on: {len(model_days(day, earlier))}")
    return before_the_auction(scenario, day, earlier, own), holds


def _sound_days(market: JobMarket, days: Sequence[date]) -> dict[date, Series]:
    found = {day: market.at_hand(day) for day in days}
    return {day: one for day, one in found.items() if one and not implausible_market(one, day)}


def _fetch(market: JobMarket, days: Sequence[date], in_a_hurry: bool) -> TauheatError | None:
    """Save those of the days that the source has. Returns what went wrong, if anything did."""
    options = {"attempts": 1} if in_a_hurry else {}

    def save(first: date, last: date) -> None:
        prices = market.fetched(first, (last - first).days + 1, **options)
        for day in (day for day in days if first <= day <= last):
            if not implausible_market(own := prices.day(day, market.settings.timezone), day):
                market.save(day, own)

    try:
        save(days[0], days[-1])
    except InputError as error:  # the source answers, but lacks some of the days
        with suppress(TauheatError):
            for day in reversed(days):
                with suppress(InputError):
                    save(day, day)
        return error
    except TauheatError as error:
        return error
    return None
