"""No release can hurt: broken ones go back, downloads back off, and nothing confirmed is lost."""

import json
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from support.publishing import key_text
from support.servers import http_reply
from support.updates import (
    COLD_C,
    HOT_C,
    NOON_S,
    WARMING,
    ReleaseSite,
    UpdatingDevice,
    changed_image,
)
from tauheat.publishing.keys import create_key
from tauheat_fw.capacity import features_in, peak_bytes
from tauheat_fw.update import slots
from tauheat_hil import image

TRIAL_S = 1100


@pytest.fixture(scope="module")
def key(tmp_path_factory):
    create_key(folder := tmp_path_factory.mktemp("keys") / "updates")
    return folder


@pytest.fixture
def site(tmp_path, key):
    with ReleaseSite(tmp_path / "site", key) as site:
        yield site


@pytest.fixture
def device(tmp_path, site):
    return UpdatingDevice(tmp_path, site)


def mutated(module, old, new):
    """The firmware, with one piece of one module's source replaced."""
    source = Path(image.files.sources()[f"lib/{module}.py"]).read_text(encoding="utf-8")
    assert source.count(old) == 1
    files = changed_image()
    del files[f"lib/{module}.mpy"]
    return files | {f"lib/{module}.py": source.replace(old, new).encode()}


def codes(run):
    return [fault["code"] for fault in run["status"]["faults"]]


def assert_gone_back(device, why):
    back = device.run(300, COLD_C)
    assert (back["new_code"], "release" in codes(back)) == (False, True)
    assert why in "\n".join(back["log"])
    assert back["relay"][-1][1] == 1


@pytest.mark.parametrize(
    ("module", "old", "new", "why"),
    [
        (
            "tauheat_core/control/following",
            "    away_h = 0.0\n",
            "    1 / 0\n",
            "ZeroDivisionError",
        ),
        ("tauheat_core/control/following", "state.planned_s = now_s", "pass", "does not plan"),
        ("tauheat_core/control/decide", "return state.reason != IDLE", "return False", "not heat"),
        (
            "tauheat_fw/control/safety",
            "return wanted and not self.blocked",
            "return False",
            "not heat",
        ),
        (
            "tauheat_fw/control/safety",
            "return wanted and not self.blocked",
            "return True",
            "not stop",
        ),
    ],
)
def test_a_release_that_cannot_plan_or_heat_fails_at_once_though_the_tank_is_hot(
    site, device, module, old, new, why
):
    site.release(mutated(module, old, new))
    device.run(60)
    trial = device.run(TRIAL_S)
    assert trial["reset"]
    assert trial["end_s"] <= 190
    assert_gone_back(device, why)


def test_a_fault_from_before_the_trial_excuses_nothing(site, device):
    site.release(changed_image("device.controller.step = None"))
    device.run(60)
    record = device.record | {"known": ["controller"]}  # as released firmware leaves it
    (device.root / slots.RECORD).write_text(json.dumps(record))
    assert device.run(TRIAL_S)["reset"]
    assert_gone_back(device, "the release has failed: controller")


def confirmed(site, device, files):
    site.release(files)
    device.run(60)
    assert not device.run(TRIAL_S)["reset"]
    assert device.record["slot"] == "alt"


@pytest.mark.parametrize(
    ("module", "old", "new", "why", "within_s"),
    [
        ("tauheat_fw/hardware/relay", "int(on == self._active_high)", "0", "does not follow", 250),
        (
            "tauheat_core/control/decide",
            "return state.reason != IDLE",
            "return state.reason != IDLE and now_s > 1_750_000_000",
            "does not heat",
            1000,
        ),
    ],
)
def test_a_confirmed_release_that_leaves_the_tank_cold_goes_back_for_good(
    site, device, module, old, new, why, within_s
):
    confirmed(site, device, mutated(module, old, new))
    cold = device.run(4000, COLD_C)
    assert cold["reset"]
    assert cold["end_s"] < within_s
    assert_gone_back(device, why)
    assert "gave up" in device.run(60)["status"]["net"]["updates"]


def test_a_confirmed_release_that_crashes_twice_goes_back_and_keeps_what_people_set(site, device):
    flaw = """
        await asyncio.sleep(3000)
        device.set_mode("away", device.clock.now_s() + 900_000)
        device.set_temperatures(t_min_c=41)
        device.store_changes()
        device.step = None
    """
    confirmed(site, device, changed_image(flaw))
    totals_kwh = [device.run(4000, WARMING)["status"]["energy_total_kwh"] for _ in range(2)]
    assert device.run(60)["end_s"] == 0, "that start only turns the record back"
    back = device.run(60)
    assert (back["new_code"], device.record["trials"]) == (False, 1)
    assert (back["status"]["mode"], back["status"]["t_min_c"]) == ("away", 41)
    assert back["status"]["energy_total_kwh"] >= max(totals_kwh) > 1
    assert "TypeError" in back["status"]["net"]["updates"]


def test_a_tank_that_a_release_leaves_cold_does_not_delay_its_mend(site, device):
    broken = mutated("tauheat_core/control/decide", "return state.reason != IDLE", "return False")
    for name, content in broken.items():  # by cable, so there is nothing to go back to
        (device.root / name).parent.mkdir(parents=True, exist_ok=True)
        (device.root / name).write_bytes(content)
    for name in ("app", "../tauheat_core/control/decide"):
        (device.root / f"lib/tauheat_fw/{name}.mpy").unlink(missing_ok=True)
    site.release()
    run = device.run(60, COLD_C)
    assert (run["reset"], device.record["phase"], run["relay"]) == (True, "armed", [[0, 0]])


@pytest.fixture
def full_device(tmp_path, site):
    """With no room for a download beside its features."""
    device = UpdatingDevice(tmp_path, site)
    document = json.loads(device.read("settings.json")) | {"home": {"fixed_ct_kwh": 30}}
    (device.root / "settings.json").write_text(json.dumps(document))
    before = f"import machine; machine.VIRTUAL_HEAP_BYTES = {peak_bytes(features_in(document))}\n"
    run = device.run
    device.run = lambda *arguments, **options: run(*arguments, before=before, **options)
    return device


def test_a_full_device_fetches_with_its_features_paused(site, full_device):
    site.release()
    runs = [full_device.run(until_s) for until_s in (60, 60, TRIAL_S)]
    assert [run["reset"] for run in runs] == [True, True, False]
    assert [run["status"]["active_mode"] for run in runs] == ["prices", "thermostat", "prices"]
    assert [codes(run) for run in runs] == [[], [], []]
    assert full_device.record["slot"] == "alt"


def test_a_failing_download_backs_off_across_restarts_and_shows_a_fault(site, full_device):
    site.release()
    site.others[f"/releases/{site.bundle.name}"] = http_reply(site.bundle.read_bytes())[:-100]
    now_s, tried_s = NOON_S, []
    while len(tried_s) < 6:
        run = full_device.run(20_000, time_s=now_s)
        now_s += run["end_s"]
        if any(line.endswith("cut off.") for line in run["said"].splitlines()):
            tried_s.append(now_s)
        elif tried_s:
            assert "updates" in codes(run) or "has failed, and is put off" in run["said"]
    for at, pause_s in enumerate((300, 600, 1200, 2400, 4800)):
        assert pause_s <= tried_s[at + 1] - tried_s[at] < pause_s + 1000


def test_a_release_that_would_move_prices_out_of_memory_is_refused(tmp_path, site):
    prices = {"source": "supplier", "url": f"http://{site.address}/none", "public_key": key_text()}
    device = UpdatingDevice(tmp_path, site, prices=prices)
    heap_bytes = peak_bytes(features_in(json.loads(device.read("settings.json"))))
    site.release(prices_url="mqtt://127.0.0.1:1")
    run = device.run(30, before=f"import machine; machine.VIRTUAL_HEAP_BYTES = {heap_bytes}\n")
    assert "no memory for prices by MQTT" in run["status"]["net"]["updates"]
    assert (run["reset"], "updates" in codes(run)) == (False, True)


@pytest.mark.parametrize("consent", [False, True])
def test_only_with_consent_the_request_says_how_the_device_fares(site, device, consent):
    document = json.loads(device.read("settings.json"))
    document["net"]["updates"] |= {"report": True} if consent else {}
    (device.root / "settings.json").write_text(json.dumps(document))
    device.run(60, [None, HOT_C[1]])
    (request,) = site.requests
    told = parse_qs(urlsplit(request.split()[1].decode()).query, keep_blank_values=True)
    version = ".".join(map(str, device.record["rank"][:3]))
    expected = {"report": "1", "id": "246f28000001", "version": version, "sequence": "0"}
    expected |= {"faults": "sensor_1", "prices_until": ""}
    assert told == ({name: [text] for name, text in expected.items()} if consent else {})
