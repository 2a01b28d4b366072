"""The daily job holds back what looks wrong, names the cause, and can be overruled."""

import pytest

import tauheat as api
from support.exports import slots
from support.jobs import TOMORROW, add_market, configure, record, write_load
from support.price_services import PriceServices
from support.pricing import column
from support.publishing import write_run
from tauheat.daily.pricing import DayInputs


@pytest.fixture
def market(folder):
    add_market(folder, TOMORROW)
    return folder / "market" / f"{TOMORROW}.csv"


def held_then_overruled(folder, check, said, **options):
    with pytest.raises(api.HeldError, match=f"(?s){said}.*--accept-{check}$"):
        api.run_daily(folder, TOMORROW, **options)
    assert not (folder / "public").exists() and not (folder / "runs").exists()
    assert "held back" in (folder / "season.html").read_text()
    result = api.run_daily(folder, TOMORROW, **options, **{f"accept_{check}": True})
    assert result.status.startswith("Published:")
    assert record(folder, TOMORROW)["overruled"] == [check]
    assert "Published already" in api.run_daily(folder, TOMORROW, **options).status
    assert "held back" not in (folder / "season.html").read_text()
    return result


@pytest.mark.parametrize(
    ("band", "said"), [((0.28, 0.35), "euros"), ((280, 350), "ten times"), ((30, 30), "narrow")]
)
def test_an_implausible_band(folder, market, band, said):
    configure(folder, price="min-price = {}\nmax-price = {}".format(*band))
    held_then_overruled(folder, "band", said)


def test_another_currency_s_band_can_be_made_plausible(folder, market, caplog):
    configure(folder, "min-price = 280\nmax-price = 350", "plausible-prices = [50, 900]")
    assert api.run_daily(folder, TOMORROW).status.startswith("Published:")
    assert "plausible" not in caplog.text


def test_a_flat_day_from_the_source_is_not_kept(folder, monkeypatch):
    flat = [(start_s, length_s, 80.0) for start_s, length_s, _ in slots(TOMORROW)]
    with PriceServices(flat) as server:
        monkeypatch.setenv("TAUHEAT_MARKET_URL", server.url)
        held_then_overruled(folder, "market", r"one price \(80\) for the whole day")
        assert len(server.requests) == 2


@pytest.mark.parametrize("missing", [slice(1, 4), slice(9, 12), slice(-3, None)])
def test_a_partial_day(folder, market, missing):
    lines = market.read_text().splitlines()
    whole = len(lines) - 1
    del lines[missing]
    market.write_text("\n".join(lines))
    result = held_then_overruled(folder, "market", f"partial: 3 of {whole} slots")
    assert len(column(result.run, "start")) == whole


def test_an_error_past_the_limit_from_a_target_in_mw(folder, market, caplog):
    write_load(folder / "plans" / f"{TOMORROW}.csv", TOMORROW, [0.025] * 25)
    plan = folder / "plans" / f"{TOMORROW}.csv"
    plan.write_text(plan.read_text().replace("power_kw", "target_kw"))
    configure(folder, daily='target = "plans"')
    held_then_overruled(folder, "error", "the limit is 500%")
    assert "Is it in MW?" in caplog.text


def test_a_peak_past_the_limit(folder, market):
    held_then_overruled(folder, "peak", "the limit 10", max_peak=10)


def test_a_held_day_is_priced_again_only_when_its_inputs_change(folder, market, monkeypatch):
    calls, priced = [], DayInputs.priced
    monkeypatch.setattr(DayInputs, "priced", lambda inputs: calls.append(1) or priced(inputs))
    for _ in range(2):
        with pytest.raises(api.HeldError, match="--accept-error --accept-peak"):
            api.run_daily(folder, TOMORROW, max_peak=10, max_error=0.1, accept_error=True)
    assert len(calls) == 1
    (folder / "fleet.csv").write_text("volume_l,standby_kwh_per_day\n100,1\n")
    assert api.run_daily(folder, TOMORROW, max_peak=10).summary["heaters"] == 1


def test_a_run_made_by_hand_is_checked_too_and_the_command_ends_with_4(tauheat, folder):
    write_run(folder / "runs" / str(TOMORROW), TOMORROW, price=lambda _: 0.3)
    assert "euros" in tauheat("daily", folder, "--day", TOMORROW, code=4).stderr
    assert record(folder, TOMORROW)["state"] == "unpublished"
