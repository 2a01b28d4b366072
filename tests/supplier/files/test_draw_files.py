from datetime import date

import pytest

from support.exports import BERLIN, clock
from tauheat import InputError
from tauheat.model.days import day_span_s
from tauheat.readers.inputs import read_draw_days, read_draw_events, read_draws
from tauheat_core.tank import tap_heat_kwh

SATURDAY_S, _ = day_span_s(date(2025, 10, 25), BERLIN)
_, MONDAY_S = day_span_s(date(2025, 10, 26), BERLIN)


def profile(hours, header="hour;share"):
    return header + "\n" + "".join(f"{hour};{share}\n" for share, hour in hours)


@pytest.mark.parametrize(
    "hours",
    [
        list(enumerate(range(24))),
        list(enumerate(range(24)))[::-1],
        list(enumerate(range(1, 25))),
        [(hour, f"{hour:02}:00 - {hour + 1:02}:00") for hour in range(24)],
        [(hour, f"{hour}-{hour + 1}") for hour in range(24)],
        [(step, f"{step // 4}:{step % 4 * 15:02}") for step in range(96)],
        [(step, f"{step / 2}".replace(".", ",")) for step in range(48)],
    ],
)
def test_a_profile_may_have_any_equal_steps(saved, hours):
    assert read_draws(saved(profile(hours))).shares.tolist() == list(range(len(hours)))


def test_weekends_may_have_shares_of_their_own(saved):
    hours = [(f"1;{hour}", hour) for hour in range(24)]
    draws = read_draws(saved(profile(hours, "hour;share;weekend_share")))
    assert (set(draws.shares), draws.weekend_shares.tolist()) == ({1}, list(range(24)))
    with pytest.raises(InputError, match="unknown column 'weeknd_share'"):
        read_draws(saved(profile(hours, "hour;share;weeknd_share")))


@pytest.mark.parametrize(
    ("hours", "message"),
    [
        ([(1, hour) for hour in range(24) if hour != 7], "no row for 07:00"),
        ([(1, hour) for hour in (*range(24), 3)], "row 26, column hour: the same time as in row 5"),
        ([(1, hour) for hour in range(25)], "row 26, column hour: .* 0 to 23"),
        ([(0, hour) for hour in range(24)], "every share is zero"),
        ([(hour - 1, hour) for hour in range(24)], "row 2, column share: '-1' is outside"),
    ],
)
def test_a_wrong_profile_is_refused(saved, hours, message):
    with pytest.raises(InputError, match=message):
        read_draws(saved(profile(hours)))


def weekend(events, **options):
    draws = events.between(SATURDAY_S, MONDAY_S, **options)
    return [(clock(draw.start_s, "%a %H:%M"), draw.duration_s, draw.volume_l) for draw in draws]


def test_draws_at_a_time_of_day_keep_to_the_clock_when_it_changes(saved):
    events = read_draw_events(saved("time,volume_l,flow_l_min\n07:30,40,8\n"), BERLIN)
    assert weekend(events) == [("Sat 07:30", 300, 40), ("Sun 07:30", 300, 40)]


def test_dated_draws_happen_once(saved):
    text = "start,volume_l\n26.10.2025 09:00,12\n25.10.2025 21:00,6\n27.10.2025 00:00,9\n"
    events = read_draw_events(saved(text), BERLIN)
    assert weekend(events) == [("Sat 21:00", 60, 6), ("Sun 09:00", 120, 12)]


def test_days_and_profiles_take_turns(saved):
    week = read_draw_events(saved("day,time,volume_l\n1,07:00,6\n7,10:00,12\n"), BERLIN)
    assert weekend(week) == [("Sun 10:00", 120, 12)]
    path = saved("profile,time,volume_l\nA,07:00,6\nB,08:00,12\nC,09:00,1\n")
    turns = weekend(read_draw_events(path, BERLIN, "b, A"), first_day=date(2025, 10, 25))
    assert turns == [("Sat 08:00", 120, 12), ("Sun 07:00", 60, 6)]
    with pytest.raises(InputError, match="several profiles; choose among 'A', 'B', 'C'"):
        read_draw_events(path, BERLIN)


def test_faucets_count_half_and_appliances_not_at_all(saved):
    rows = "X,60,2,5,shower\nX,70,2,5,faucet\nX,80,2,5,clothes_washer\n"
    days = read_draw_days(saved("profile,start_minute,duration_min,flow_l_min,use\n" + rows))
    assert days == {"X": [(60, 2, 10), (70, 2, 5)]}


def test_the_public_profiles_open_as_they_are(data):
    medium = read_draw_events(data / "hot-water" / "eu-tapping.csv", BERLIN, "M")
    litres = sum(volume_l for *_, volume_l in weekend(medium))
    assert tap_heat_kwh(litres) == pytest.approx(2 * 5.845)  # Qref of Regulation (EU) 814/2013
    assert len(read_draw_days(data / "hot-water" / "california-days.csv")) == 171
