from dataclasses import replace
from datetime import date

import pytest

from support.browser import browser  # noqa: F401
from support.reports import rising_prices, run_of, wavy_market
from tauheat.model.fleet import generate_fleet

HOSTILE = "</th><script>document.title='x'</script><img src=//a.test/>{{7*7}}\u202e" + "W" * 500

# Axis labels that are too small, leave the window or touch one another.
_BAD_LABELS = """() => [...document.querySelectorAll('svg.chart')].flatMap(chart => {
    const labels = [...chart.querySelectorAll('text')]
        .map(text => [text.textContent, text.getBoundingClientRect()])
        .filter(([, box]) => box.width);
    const touch = (a, b) => a !== b && a.left < b.right && b.left < a.right
        && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return labels.filter(([, a]) => a.height < 11 || a.left < 0 || a.right > innerWidth
        || labels.some(([, b]) => touch(a, b))).map(([text]) => text);
})"""
_TOO_WIDE = """() => [document.documentElement, ...document.querySelectorAll('.scroll')]
    .filter(element => element.scrollWidth > element.clientWidth).length"""


def _quarter_hours():
    market = wavy_market(date(2024, 10, 27), minutes=15, level=0)
    fleet = generate_fleet(6)
    return run_of(rising_prices(market), replace(fleet, count=fleet.count * 1e6), market)


def _days(days):
    market = wavy_market(date(2024, 3, 28), days)
    return run_of(rising_prices(market), generate_fleet(2), market if days < 20 else None)


def _hostile():
    run = run_of(rising_prices(wavy_market()), replace(generate_fleet(2), ids=[HOSTILE, "b"]))
    scenario = replace(run.scenario, fleet_source="/secret/<b onclick=x>\udcff.csv")
    return replace(run, scenario=scenario, warnings=(HOSTILE,))


RUNS = {
    "quarter-hours": _quarter_hours,
    "week": lambda: _days(8),
    "fortnight": lambda: _days(14),
    "summer": lambda: _days(220),
    "hostile": _hostile,
}


@pytest.fixture
def show(browser, tmp_path):  # noqa: F811
    page = browser.new_page()
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    address = (tmp_path / "report.html").as_uri()

    def open_run(run):
        run.save(tmp_path)
        page.goto(address)
        assert (requests, errors) == ([address], [])
        return page

    yield open_run
    page.close()


@pytest.mark.parametrize("name", RUNS)
def test_the_page_is_legible_on_a_phone_a_desktop_and_paper(show, name):
    page = show(RUNS[name]())
    assert page.locator("svg.chart").count() >= 5
    for media, width in [("screen", 360), ("screen", 600), ("screen", 1280), ("print", 680)]:
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 740})
        assert page.evaluate(_BAD_LABELS) == [], width
        assert page.evaluate(_TOO_WIDE) == 0, width
        assert page.locator("#verdict h2").bounding_box()["y"] < 250


def test_the_verdict_gives_the_errors_of_the_summary(show):
    run = _quarter_hours()
    keys = ("error_percent", "floor_percent", "flat_error_percent", "exchange_error_percent")
    shown = show(run).locator(".bars td:nth-child(2)").all_inner_texts()
    assert shown == [f"{run.summary()[key]:.1f}%" for key in keys]


def test_ids_and_file_names_stay_text(show):
    page = show(_hostile())
    assert page.locator("script, img, [onclick]").count() == 0
    assert "<script>document.title='x'</script>" in page.inner_text("#customers")
    assert "{{7*7}}" in page.inner_text("#verdict")
    assert "<b onclick=x>" in page.inner_text("footer")
    assert "secret" not in page.content()
