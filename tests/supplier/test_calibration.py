import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import tauheat
from support.rigging import BERLIN
from support.worlds import FIRST_DAY, invoke, wavy_market, write_series
from tauheat.model.draws import DEFAULT_DRAWS, DrawProfile
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.readers.inputs import fleet_csv, read_draws, read_fleet
from tauheat.runs.calibrating import calibrate
from tauheat.support.errors import InputError
from tauheat.twin.sampling import sample_twin

BELIEVED = Scenario(generate_fleet(30, 2), BERLIN, wavy_market())


@pytest.fixture(scope="module")
def prices():
    return tauheat.backtest(BELIEVED, FIRST_DAY, 5).prices


def _true(loss=1.0, draw=1.0, share=1.0, draws=DEFAULT_DRAWS):
    fleet = BELIEVED.fleet
    fleet = replace(
        fleet,
        standby_kwh_per_day=loss * fleet.standby_kwh_per_day,
        daily_draw_l=draw * fleet.daily_draw_l,
        responsive_share=share * fleet.responsive_share,
    )
    return replace(BELIEVED, fleet=fleet, draws=draws)


def _metered(true, prices):
    load_kw = tauheat.evaluate(replace(true, market=None), prices).outcome.load_kw
    noise = np.random.default_rng(0).normal(1, 0.02, len(load_kw))
    return prices.with_values(load_kw * noise, "power_kw")


def _command(folder, prices, metered):
    (folder / "fleet.csv").write_text(fleet_csv(BELIEVED.fleet))
    files = {"prices": prices, "metered": metered}
    given = [f"--{name}={write_series(folder / f'{name}.csv', s)}" for name, s in files.items()]
    return ["calibrate", "--fleet", folder / "fleet.csv", *given, "--out", folder / "fit.csv"]


@pytest.mark.parametrize("loss", [0.9, 1.1])
def test_the_fleet_file_alone_wins_back_what_wrong_losses_cost(prices, tmp_path, loss):
    true = _true(loss)
    summary = json.loads(invoke(*_command(tmp_path, prices, _metered(true, prices)), "--json"))
    assert summary["loss_factor"] == pytest.approx(loss, rel=0.003)
    assert summary["held_out_error_percent"] < 3 < summary["given_error_percent"] / 3
    assert summary["draws"] is None
    fitted, day = (
        replace(BELIEVED, fleet=read_fleet(tmp_path / "fit.csv")),
        FIRST_DAY + timedelta(5),
    )
    runs = (tauheat.evaluate(true, tauheat.price(one, day).prices) for one in (fitted, true))
    with_fit, with_truth = (run.summary()["error_percent"] for run in runs)
    assert with_fit < with_truth + 3


def test_three_things_at_once_from_quarter_hourly_readings_with_gaps(prices):
    hourly = _metered(_true(1.25, 0.85, 0.8), prices)
    start_s = (hourly.start_s[:, None] + 900 * np.arange(4)).ravel()
    kept = (np.arange(480) % 7 > 0) & (np.abs(np.arange(480) - 200) > 60)
    metered = replace(
        hourly,
        start_s=start_s[kept],
        length_s=np.full(kept.sum(), 900),
        values=np.repeat(hourly.values, 4)[kept],
    )
    loss, draw, share = calibrate(BELIEVED, prices, metered).vector[:3]
    assert (np.exp(loss), np.exp(draw), share) == pytest.approx((1.25, 0.85, 0.8), rel=0.02)


def test_a_profile_that_helps_on_days_left_out_gets_its_own_file(prices, tmp_path):
    later = DrawProfile(np.roll(DEFAULT_DRAWS.shares, 2))
    said = invoke(*_command(tmp_path, prices, _metered(_true(draws=later), prices)))
    assert f"--draws {tmp_path / 'fit-draws.csv'}" in said
    fitted = read_draws(tmp_path / "fit-draws.csv")
    off = [
        np.abs(p.shares_on(FIRST_DAY) - later.shares_on(FIRST_DAY)) for p in (fitted, DEFAULT_DRAWS)
    ]
    assert off[0].sum() < off[1].sum() / 2


def test_the_twin_is_fitted_to_other_homes_than_its_own(prices):
    prices = prices.slots(0, 72)
    homes = sample_twin(_true(1.2, 0.8, 0.75), prices, 1600, 3).twin
    metered = prices.with_values(homes.load_kw(prices.values), "")
    result = calibrate(BELIEVED, prices, metered, realistic=True, learned_days=3)
    loss, draw, share = result.vector[:3]
    assert (np.exp(loss), np.exp(draw), share) == pytest.approx((1.2, 0.8, 0.75), abs=0.05)
    assert result.held_out_error < result.given_error / 2


def test_a_folder_of_runs_gives_the_days_that_were_in_force(prices, tmp_path):
    for number in range(5):
        run = tmp_path / "runs" / str(FIRST_DAY + timedelta(number))
        run.mkdir(parents=True)
        write_series(run / "prices.csv", prices.slots(24 * number, 24 * number + 24))
    (run / "job.json").write_text('{"in_force": false}')
    metered = _metered(_true(1.1), prices)
    from_folder = calibrate(BELIEVED, tmp_path, metered)
    assert from_folder.days == [FIRST_DAY + timedelta(number) for number in range(4)]
    assert np.exp(from_folder.vector[0]) == pytest.approx(1.1, rel=0.01)

    write_series(tmp_path / "runs" / str(FIRST_DAY) / "prices.csv", prices.slots(0, 48))
    with pytest.raises(InputError, match="both have prices for 2025-03-04"):
        calibrate(BELIEVED, tmp_path / "runs", metered)


def test_one_day_is_fitted_with_a_warning(prices):
    result = calibrate(BELIEVED, prices.slots(0, 24), _metered(_true(), prices.slots(0, 24)))
    assert result.held_out_error is None
    assert "single day" in result.warnings[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: replace(m, start_s=m.start_s + 30 * 86400), "readings for 0 priced slots"),
        (lambda m: m.with_values(1000 * m.values, m.unit), "check that the file is in kW"),
        (lambda m: m.with_values(0 * m.values, m.unit), "shows no load"),
    ],
)
def test_readings_that_cannot_belong_to_the_fleet_are_refused(prices, tmp_path, spoil, message):
    with pytest.raises(InputError, match=f"metered.csv.*{message}"):
        invoke(*_command(tmp_path, prices, spoil(_metered(_true(), prices))))
    assert not (tmp_path / "fit.csv").exists()
