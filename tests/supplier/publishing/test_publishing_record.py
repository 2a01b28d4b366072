"""How a run joins what was published before."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.publishing import BERLIN, DAY
from tauheat.model.days import day_span_s, instant_s
from tauheat.publishing.record import PublishedPrices, Slot, extend
from tauheat.support.errors import InputError

NEXT = DAY + timedelta(days=1)
LATER_S = 2 * 10**9


def slots(day, minutes=60, base=30.0):
    starts_s = range(*day_span_s(day, BERLIN), 60 * minutes)
    return [Slot(at_s, at_s + 60 * minutes, base + at) for at, at_s in enumerate(starts_s)]


def published(*runs, now_s=LATER_S):
    record = PublishedPrices()
    for run in runs:
        record = extend(record, run, now_s, BERLIN)
    return record


def price_at(record, time_s):
    inside = record.start_s <= time_s < record.end_s
    return record.prices_ct_kwh[(time_s - record.start_s) // record.slot_s] if inside else None


@given(
    st.sampled_from([date(2025, 3, 28), date(2025, 10, 24), DAY]),
    st.lists(st.sampled_from([15, 30, 60, None]), min_size=1, max_size=5),
    st.integers(0, 23),
)
def test_every_price_still_to_come_is_carried_over_exactly(first_day, lengths, hour):
    record, promised = PublishedPrices(), []
    for ahead, minutes in enumerate(lengths):
        day = first_day + timedelta(days=ahead)
        now_s = instant_s(day - timedelta(days=1), hour, BERLIN) + 61
        if minutes is None:  # a day was missed
            continue
        run = slots(day, minutes, base=100.0 * ahead)
        promised += run
        record = extend(record, run, now_s, BERLIN)
        assert len(record.prices_ct_kwh) <= 200
        assert extend(record, run, now_s, BERLIN) is record
        for slot in promised:
            if slot.end_s > now_s:
                assert price_at(record, slot.start_s) == slot.price_ct_kwh
                assert price_at(record, slot.end_s - 1) == slot.price_ct_kwh
        for slot in promised[::17]:
            with pytest.raises(InputError):
                extend(record, [slot._replace(price_ct_kwh=-1)], now_s, BERLIN)


def test_slots_grow_back_once_the_finer_day_is_gone():
    runs = [slots(DAY, 15), slots(NEXT), slots(NEXT + timedelta(days=1))]
    assert published(*runs[:2]).slot_s == 900
    assert published(*runs).slot_s == 3600


def test_today_may_follow_tomorrow():
    assert published(slots(NEXT), slots(DAY)) == published(slots(DAY), slots(NEXT))


def test_a_change_is_refused_also_in_slots_of_another_length():
    with pytest.raises(InputError, match=r"2025-06-15T00:15:00\+02:00 is published as 30.0"):
        published(slots(DAY), slots(DAY, 15))


def test_an_old_run_cannot_take_the_place_of_current_prices():
    with pytest.raises(InputError, match="later prices are published already"):
        published(slots(DAY), slots(date(2024, 1, 1)))


def test_prices_still_to_come_are_never_dropped_to_make_room():
    today, tomorrow = slots(DAY, 10), slots(NEXT, 10)
    with pytest.raises(InputError, match="there are 216 of 10 minutes"):
        published(today, tomorrow, now_s=instant_s(DAY, 12, BERLIN))
    record = published(today, tomorrow, now_s=instant_s(DAY, 15, BERLIN))
    assert len(record.prices_ct_kwh) == 200
    assert record.closed_until_s == record.start_s
