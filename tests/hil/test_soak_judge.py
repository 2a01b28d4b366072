"""The soak test's judge can find fault."""

import pytest
from benchmarks.soak.home import Home
from benchmarks.soak.judge import Judge
from benchmarks.soak.scenario import END_S, scenario
from benchmarks.soak.timeline import Timeline


@pytest.fixture
def judge():
    plan = scenario(6)
    timeline = Timeline(plan.start_s)
    settings = {"mode": "prices", "t_max_c": 60, "tank.supply_hours": None}
    judge = Judge(timeline, Home(plan, timeline), settings)
    judge.go_to = lambda time_s: setattr(timeline, "now_ms", 1000 * time_s)
    return judge


def broken(judge):
    return [line.partition(":")[0] for line in judge.violations()]


@pytest.mark.parametrize(
    ("switches_s", "cause_s", "promises"),
    [
        ((0, 180, 360), None, []),
        ((0, 180, 359), 359, ["relay's rest"]),
        ((0, 60), None, ["relay's run"]),
        ((0, 60), 61, []),
    ],
)
def test_the_judge_times_the_relay(judge, switches_s, cause_s, promises):
    for at, time_s in enumerate(switches_s):
        judge.go_to(time_s)
        judge.see_relay(at % 2 == 0)
    if cause_s:
        judge.go_to(cause_s)
        judge.see_cause()
    assert broken(judge) == promises


def test_the_judge_finds_a_cold_tank(judge):
    judge.go_to(END_S)
    assert broken(judge) == ["hot water"]


def test_the_judge_finds_what_was_lost_and_allows_for_a_lost_reply(judge):
    judge.see_change({"mode": ["thermostat"]}, confirmed=False)
    judge.see_settings({"mode": "prices"})
    judge.see_settings({"mode": "thermostat"})
    judge.see_energy(0.79)
    assert broken(judge) == []
    judge.see_change({"mode": ["away"]}, confirmed=True)
    judge.see_settings({"mode": "prices"})
    judge.see_energy(0.17)
    assert broken(judge) == ["confirmed", "energy"]
