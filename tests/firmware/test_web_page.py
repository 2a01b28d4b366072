"""The page in Chromium at a phone's size, served by the firmware on MicroPython."""

import json
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from support import live, publishing
from support.browser import PHONE, browser  # noqa: F401
from support.live import PASSWORD, status, until
from support.page_texts import STATIC
from support.servers import WebServer, http_reply, ntp_server
from tauheat.publishing.keys import create_key, device_key, read_master_key
from tauheat_fw.capacity import FEATURES
from tauheat_fw.update import slots
from tauheat_hil.virtual_board.stepped import rig_settings

NAME = "<b>Bad & bäth</b>"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    prices = [round(30 + 4 * ((slot * 7 // 40) % 3 - 1) + slot / 100, 2) for slot in range(200)]
    start_s = int(time.time()) // 900 * 900 - 900
    message = publishing.message(prices=prices, start_s=start_s, slot_s=900)
    with ntp_server() as ntp, WebServer(http_reply(message)) as supplier:
        source = {"source": "supplier", "url": supplier.url, "public_key": publishing.key_text()}
        live.preinstall(folder, {"ntp_servers": [ntp.address] * 2, "prices": source}, name=NAME)
        with live.powered(folder, speed=2) as board:
            until(lambda: status(board)["active_mode"] == "prices")
            yield board


@pytest.fixture
def page(browser, board):  # noqa: F811
    page = browser.new_page(timezone_id="UTC", locale="en-GB", **PHONE)
    errors, asked = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: asked.append(request.url))
    page.goto(board.page_url)
    expect(page.locator("#name")).to_have_text(NAME)
    yield page
    page.close()
    assert not errors
    assert all(url.startswith(board.page_url) for url in asked)


def unlock(page, password=PASSWORD):
    page.get_by_label("The controller's password").fill(password)
    page.get_by_role("button", name="Unlock").click()


def press_and_restart(page, board, button):
    restarts = board.said.count(b"joined Wi-Fi")
    button.click()
    expect(page.locator("#toast")).to_contain_text("restarts")
    until(lambda: board.said.count(b"joined Wi-Fi") > restarts and status(board))
    page.reload()


@contextmanager
def with_updates(browser, folder, locale="en-GB", **top):  # noqa: F811
    """The narrowest page of a board that takes updates, the board, and the releases' server."""
    create_key(folder / "key")
    narrow = PHONE | {"viewport": {"width": 320, "height": 568}}
    with (
        ntp_server() as ntp,
        WebServer(http_reply(status=404)) as site,
        browser.new_page(locale=locale, **narrow) as page,
    ):
        key = device_key(folder / "key/public.pem")
        updates = {"url": f"http://{site.address}/releases", "public_key": key, "poll_minutes": 9}
        live.preinstall(folder, {"ntp_servers": [ntp.address] * 2, "updates": updates}, **top)
        (folder / "flash" / slots.RECORD).write_text(json.dumps(slots.new_record([0, 2, 0, 7])))
        with live.powered(folder, speed=4) as board:
            status(board)
            page.goto(board.page_url)
            yield page, board, site


def test_it_shows_water_prices_plan_and_cost_within_a_phone(page, board):
    expect(page.locator("#chart path.line")).to_have_count(1)
    assert page.locator("#chart rect.heat").count() > 0
    assert abs(float(page.inner_text("#litres").split()[0]) - status(board)["hot_water_l"]) < 15
    assert 25 < float(page.inner_text("#price").split()[0]) < 37
    expect(page.locator("#cost")).to_contain_text("€")
    page.set_viewport_size({"width": 320, "height": 568})
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    assert all(one.bounding_box()["height"] >= 44 for one in page.locator("button:visible").all())


def test_boost_keeps_the_chart_needs_no_password_after_a_reload_and_ends_in_the_mode_before(
    page, board
):
    page.get_by_role("button", name="Thermostat").click()
    unlock(page, "not the one")
    expect(page.locator("#toast")).to_contain_text("rong password")
    page.get_by_role("button", name="Thermostat").click()
    unlock(page)
    expect(page.get_by_role("button", name="Thermostat", pressed=True)).to_be_visible()
    page.reload()
    page.get_by_role("button", name="Boost").click()
    expect(page.locator("#passing")).to_have_text("Boost")
    expect(page.locator("#next")).to_contain_text("when the boost ends")
    expect(page.locator("#chart path.line")).to_be_visible()
    assert PASSWORD not in page.evaluate("JSON.stringify(localStorage) + document.cookie")
    page.get_by_role("button", name="Stop boost").click()
    expect(page.get_by_role("button", name="Thermostat", pressed=True)).to_be_visible()
    page.get_by_role("button", name="Prices").click()
    until(lambda: status(board)["active_mode"] == "prices")


def test_away_until_a_date(page, board):
    back = (datetime.now(UTC) + timedelta(days=9)).replace(second=0, microsecond=0)
    page.get_by_role("button", name="Away…").click()
    page.get_by_label("Hot water again by").fill(f"{back:%Y-%m-%dT%H:%M}")
    page.get_by_role("button", name="Go away").click()
    unlock(page)
    expect(page.locator("#doing")).to_contain_text("Away. Hot again by")
    assert status(board)["until_s"] == back.timestamp()
    page.get_by_role("button", name="Back home").click()
    until(lambda: status(board)["active_mode"] == "prices")


def test_temperatures_are_changed_or_refused_with_the_cause(page, board):
    page.get_by_label("At most").fill("70")
    page.locator("#limits").get_by_role("button", name="Save").click()
    unlock(page)
    expect(page.locator("#toast")).to_contain_text("At most, °C: water above 60 °C scalds")
    page.get_by_label("At most").fill("58")
    page.locator("#limits").get_by_role("button", name="Save").click()
    until(lambda: status(board)["t_max_c"] == 58)


@pytest.mark.parametrize(
    ("locale", "heading", "refusal"),
    [
        ("de-AT", "Warmwasser übrig", "Höchstens, °C: muss eine Zahl von 20 bis 80 sein"),
        ("fr-BE", "Eau chaude restante", "Au plus, °C: doit être un nombre de 20 à 80"),
        ("is-IS", "Hot water left", "At most, °C: must be a number from 20 to 80"),
    ],
)
def test_it_speaks_the_browsers_language(browser, board, locale, heading, refusal):  # noqa: F811
    with browser.new_page(locale=locale, **PHONE) as page:
        page.goto(board.page_url)
        expect(page.locator("#name")).to_have_text(NAME)
        expect(page.get_by_role("heading", name=heading)).to_be_visible()
        page.locator("[name=t_max_c]").fill("99")
        page.locator("#limits button").click()
        page.locator("#password-dialog input").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.locator("#toast")).to_have_text(refusal)
        page.set_viewport_size({"width": 320, "height": 568})
        assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_wishes_are_set_and_one_that_cannot_be_met_says_so(page, board):
    page.get_by_text("Hot by…").click()
    unlock(page)
    once, weekly = page.locator("#once"), page.locator("#weekly")
    once.get_by_label("Ready by").fill(f"{datetime.now(UTC) + timedelta(hours=20):%Y-%m-%dT%H:%M}")
    once.get_by_label("Amount").fill("9")
    once.get_by_role("button", name="Set").click()
    until(lambda: status(board).get("hot_by"))
    expect(page.locator("#wish-problem")).to_contain_text("more than the tank holds")
    once.get_by_role("button", name="Take back").click()
    until(lambda: not status(board)["hot_by"])

    weekly.get_by_role("button", name="Add a time").click()
    for day in ("Wed", "Sun"):
        weekly.get_by_role("button", name=day).click()
    weekly.get_by_role("button", name="Save").click()
    wish = {"days": "mon-tue,thu-sat", "time": "06:30", "showers": 2}
    until(lambda: live.stored_settings(board).get("home", {}).get("hot_by") == [wish])
    page.reload()
    page.get_by_text("Hot by…").click()
    expect(weekly.get_by_role("button", pressed=False).filter(has_text="Wed")).to_be_visible()
    expect(weekly.get_by_role("button", pressed=True)).to_have_count(5)


def test_tariff_meter_and_price_source_are_set(browser, tauheat, tmp_path):  # noqa: F811
    tauheat("keygen", "--out", tmp_path / "keys")
    pem = tmp_path / "keys/public.pem"

    def save(form):
        press_and_restart(page, board, form.get_by_role("button", name="Save"))

    with ntp_server() as ntp, browser.new_page(locale="en-GB", **PHONE) as page:
        live.preinstall(tmp_path, {"ntp_servers": [ntp.address] * 2})
        with live.powered(tmp_path, speed=4) as board:
            status(board)
            page.goto(board.page_url)
            expect(page.locator("#next")).to_contain_text("There are no prices")
            page.get_by_text("Tariff", exact=True).click()
            unlock(page)
            tariff = page.locator("#tariff")
            tariff.get_by_label("Fixed price").fill("25")
            tariff.get_by_role("button", name="Add a fee").click()
            tariff.get_by_label("Fee, ct/kWh").fill("4.5")
            tariff.get_by_label("Hours").fill("7:10-9:00")
            tariff.get_by_role("button", name="Save").click()
            expect(page.locator("#toast")).to_contain_text("Hours, or empty for all: must be spans")
            tariff.get_by_label("Hours").fill("")
            save(tariff)
            expect(page.locator("#price")).to_contain_text("29.5")

            page.get_by_text("Meter and solar").click()
            meter = page.locator("#meter")
            meter.get_by_label("The home's meter").select_option("shelly")
            with WebServer(http_reply(b'{"total_act_power": -1800}')) as shelly:
                meter.get_by_label("Address").fill(shelly.url)
                meter.get_by_label("Feed-in").fill("8")
                save(meter)
                expect(page.locator("#home")).to_contain_text("exports 1.8")
            stored = live.stored_settings(board)
            assert stored["home"] == {
                "fixed_ct_kwh": 25,
                "fees": [{"ct_kwh": 4.5}],
                "feed_in_ct_kwh": 8,
            }

            page.get_by_text("Price source", exact=True).click()
            source = page.locator("#source")
            source.get_by_label("Prices come from").select_option("supplier")
            source.get_by_label("Address").first.fill(shelly.url)
            source.get_by_label("The supplier's public.pem").fill("not a key")
            source.get_by_role("button", name="Save").click()
            expect(page.locator("#toast")).to_contain_text("The supplier's public.pem: must be")
            source.get_by_label("The supplier's public.pem").fill(pem.read_text())
            save(source)
            assert live.stored_settings(board)["net"]["prices"]["public_key"] == device_key(pem)


def test_the_household_sees_who_may_update_agrees_to_reports_and_ends_updates(browser, tmp_path):  # noqa: F811
    with with_updates(browser, tmp_path) as (page, board, site):
        before, part = live.stored_settings(board)["net"]["updates"], page.locator("#updates")
        page.get_by_text("Updates", exact=True).click()
        unlock(page)
        expect(page.locator("#update-host")).to_have_text(site.address)
        modulus = read_master_key(tmp_path / "key/public.pem")
        expect(page.locator("#update-key")).to_have_text(modulus[:8].hex(" ", 2).upper())
        expect(page.locator("#report")).not_to_be_checked()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
        page.locator("#report").check()
        press_and_restart(page, board, part.get_by_role("button", name="Save"))
        assert live.stored_settings(board)["net"]["updates"] == before | {"report": True}
        until(lambda: any(b"release.jws?report=1&" in request for request in site.requests))

        page.get_by_text("Updates", exact=True).click()
        expect(page.locator("#report")).to_be_checked()
        expect(page.locator("#last-look")).to_have_text("no release is published")
        expect(page.locator("#firmware")).to_have_text("0.2.0+7")
        part.get_by_role("button", name="End updates…").click()
        page.locator("#end-dialog").get_by_role("button", name="Cancel").click()
        part.get_by_role("button", name="End updates…").click()
        expect(page.locator("#end-dialog")).to_contain_text("Only a cable can bring updates back")
        assert "updates" in live.stored_settings(board)["net"]
        press_and_restart(page, board, page.locator("#end-dialog [value=end]"))
        assert not live.stored_settings(board)["net"].get("updates")
        page.get_by_text("Updates", exact=True).click()
        expect(page.locator("#no-updates")).to_be_visible()


def test_a_new_price_source_offers_to_end_the_former_suppliers_updates(browser, tmp_path):  # noqa: F811
    def change_supplier(name):
        create_key(tmp_path / name)
        page.get_by_text("Price source", exact=True).click()
        if name == "first":
            unlock(page)
        source.get_by_label("Prices come from").select_option("supplier")
        source.get_by_label("Address").first.fill(site.url)
        source.get_by_label("public.pem").fill((tmp_path / name / "public.pem").read_text())
        source.get_by_role("button", name="Save").click()
        expect(dialog).to_contain_text(f"{site.address} can still install code")
        return device_key(tmp_path / name / "public.pem")

    with with_updates(browser, tmp_path) as (page, board, site):
        source, dialog = page.locator("#source"), page.locator("#end-dialog")
        for name, button, kept in (("first", "Keep updates", True), ("next", "End updates", False)):
            key = change_supplier(name)
            press_and_restart(page, board, dialog.get_by_role("button", name=button))
            net = live.stored_settings(board)["net"]
            assert (net["prices"]["public_key"], bool(net.get("updates"))) == (key, kept)


def test_a_form_that_does_not_fit_says_what_would_have_to_go(browser, tmp_path):  # noqa: F811
    german = json.loads((STATIC / "lang/de.json").read_text(encoding="utf-8"))
    names = {german[name] for name, *_ in FEATURES}
    home = {"fixed_ct_kwh": 30, "hot_by": [{"time": "06:30", "showers": 2}]}
    tank = rig_settings()["tank"] | {"supply_hours": "22:00-06:00"}
    with with_updates(browser, tmp_path, "de-DE", home=home, tank=tank) as (page, board, site):
        before, meter = live.stored_settings(board), page.locator("#meter")
        page.get_by_text("Zähler und Solar").click()
        page.locator("#password-dialog input").fill(PASSWORD)
        page.keyboard.press("Enter")
        meter.locator("select").select_option("mqtt")
        meter.get_by_label("Adresse").fill(f"mqtt://{site.address}/grid")
        meter.get_by_label("Vergütung").fill("8")
        meter.get_by_label("Spitzenlimit").fill("5")
        meter.get_by_role("button").click()
        expect(page.locator("#toast")).to_contain_text("Spitzenlimit, Solarüberschuss, Zähler über")
        going = page.inner_text("#toast").partition(" ab: ")[2]
        assert set(going.split(", ")) <= names
        assert live.stored_settings(board) == before


def test_the_guided_check_runs_from_the_page(page, board):
    page.get_by_text("Check the installation").click()
    unlock(page)
    page.get_by_role("button", name="Start the check").click()
    page.get_by_role("button", name="No", exact=True).click(timeout=120_000)
    expect(page.locator("#check-results")).to_contain_text("Relay: no click was heard")


def test_a_fault_is_shown(page, board):
    board.heater.unplugged.add(0)
    try:
        until(lambda: status(board)["faults"])
        page.reload()
        expect(page.locator("#faults")).to_contain_text("The lower sensor")
    finally:
        board.heater.unplugged.clear()


def test_another_site_can_neither_post_nor_frame_nor_rebind(browser, board):  # noqa: F811
    port = board.http.base_url.port
    framing = f'<iframe src="{board.page_url}"></iframe>'.encode()
    with WebServer(http_reply(framing, Content_Type="text/html")) as other:
        page = browser.new_page()
        page.goto(other.url)
        post = """([url, body, mode]) => fetch(url, {method: "POST", body, mode,
            headers: {"Content-Type": "application/json"}}).catch(() => null)"""
        body = f'{{"mode": "off", "password": "{PASSWORD}"}}'
        for mode in ("cors", "no-cors"):
            page.evaluate(post, [board.page_url + "api/mode", body, mode])
        assert page.frames[1].locator("#boost").count() == 0
        assert page.goto(f"http://rebound.test:{port}/api/status").status == 403
        page.close()
    assert status(board)["mode"] != "off"
