"""Updates over the air: the flashed firmware on MicroPython, and a real web server."""

import hashlib
import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest

from support.rigging import Bench, on_board
from support.servers import http_reply
from support.updates import (
    COLD_C,
    HEAP_KB,
    NOON_S,
    POWER_ON,
    SOFT_RESET,
    WARMING,
    ReleaseSite,
    UpdatingDevice,
    changed_image,
)
from tauheat.publishing.keys import create_key, device_key, read_signer
from tauheat_core.message import PRICES_TYPE
from tauheat_fw.update import manifest, slots
from tauheat_hil import image
from tauheat_hil.flashing.release import make_release
from tauheat_hil.image import Build

TRIAL_S = 1100
# The files that `flash` of release 371fea0 put on a board.
RELEASED = Path(__file__).with_name("firmware-371fea0.zip")
PLAIN_HEAP_KB = 230  # on 64 bits, about what a board without PSRAM has
SUPPORT = str(Path(__file__).parents[2] / "support")
ON_LITTLEFS = f"sys.path.append({SUPPORT!r})\nimport littlefs_cuts\n"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("updates", "prices"):
        create_key(folder / name)
    return folder


@pytest.fixture
def site(tmp_path, keys):
    with ReleaseSite(tmp_path / "site", keys / "updates") as site:
        yield site


@pytest.fixture
def device(tmp_path, site):
    return UpdatingDevice(tmp_path, site)


def note(run):
    return run["status"]["net"]["updates"]


def resign(site, key=None, kind=manifest.RELEASE_TYPE, **fields):
    path = site.folder / manifest.FILE
    signed = manifest.read_manifest(path.read_bytes(), read_signer(site.key).master_key)
    signed[manifest.AS_WRITTEN] |= {name: fields[name] for name in fields.keys() & {"blocks"}}
    path.write_text(read_signer(key or site.key).sign(kind, signed | fields))


def test_releases_alternate_between_the_slots_and_leave_nothing_else(site, device):
    assert note(device.run(60)) == "no release is published"
    for slot, flaw in (("alt", "pass"), ("lib", "print()")):
        made = site.release(changed_image(flaw))
        switch = device.run(600)
        assert switch["reset"]
        assert switch["gap_s"] <= 11
        trial = device.run(TRIAL_S + 3600)
        assert (trial["reset"], trial["new_code"]) == (False, True), "it outlives the deadline"
        assert (device.record["slot"], trial["status"]["firmware"]) == (slot, made.name)
    assert device.record["previous"], "it is still on probation"
    later = device.run(73 * 3600, WARMING)
    assert (later["new_code"], note(later)) == (True, "up to date")
    assert "tauheat_fw.update.loader" not in later["modules"]
    left = {"alt", "lib", "state", "boot.py", "main.py", "settings.json", "update.json"}
    assert set(os.listdir(device.root)) == left


def slot_files(device):
    slot = device.root / device.record["slot"]
    files = (path for path in slot.rglob("*") if path.is_file())
    return {f"lib/{path.relative_to(slot)}": path.read_bytes() for path in files}


def libraries(kind):
    return {name: data for name, data in image.build(kind).items() if name.startswith("lib/")}


def put_released_firmware_on(device):
    shutil.rmtree(device.root / "lib")
    with zipfile.ZipFile(RELEASED) as archive:
        archive.extractall(device.root)


@pytest.mark.parametrize(
    ("heap_kb", "next_build"), [(PLAIN_HEAP_KB, Build.COMPACT), (HEAP_KB, Build.AS_WRITTEN)]
)
def test_a_board_on_371fea0_takes_this_release_and_then_the_build_for_its_heap(
    site, device, heap_kb, next_build
):
    put_released_firmware_on(device)
    learned_kwh = device.run(3700, COLD_C, heap_kb=heap_kb)["status"]["energy_total_kwh"]
    for kind, moved in ((Build.COMPACT, None), (next_build, site.url + "/")):
        made = make_release(site.key, site.folder, 100, updates_url=moved)
        assert device.run(600, heap_kb=heap_kb)["reset"]
        trial = device.run(TRIAL_S, heap_kb=heap_kb)
        assert (trial["reset"], trial["status"]["firmware"]) == (False, made.name)
        assert trial["status"]["faults"] == []
        assert trial["status"]["energy_total_kwh"] == pytest.approx(learned_kwh, abs=0.1)
        assert slot_files(device) == libraries(kind)
    assert learned_kwh > 1


def test_this_release_fits_the_flash_beside_371fea0(site, device):
    put_released_firmware_on(device)
    make_release(site.key, site.folder, 100)
    run = device.run(90, COLD_C, before=ON_LITTLEFS + "littlefs_cuts.mount(board.root)")
    assert "waits for a hot tank" in note(run)


def test_it_waits_while_heat_arrives_but_not_for_ever(site, device):
    site.release()
    heating = device.run(1800, COLD_C)
    assert not heating["reset"]
    assert "waits for a hot tank" in note(heating)
    assert sum(b".bin" in request for request in site.requests) == 1
    large = device.run(5 * 3600, WARMING | {"from_c": 12, "k_per_h": 13})
    assert large["reset"]
    assert 3 * 3600 < large["end_s"] < 3.3 * 3600


def test_a_device_without_sensors_takes_a_release_that_may_mend_them(site, device):
    site.release()
    run = device.run(60, [None, None])
    assert run["reset"]


def test_a_share_of_zero_halts_a_release_that_is_already_fetched(site, device):
    site.release()
    device.run(60, COLD_C)
    site.release(share_percent=0)
    assert "for other homes first" in note(run := device.run(1000))
    assert not run["reset"]


def test_after_a_power_cut_devices_do_not_ask_at_once(site, device):
    device.run(590, cause=POWER_ON)
    assert not site.requests
    device.run(1210, cause=POWER_ON)
    assert len(site.requests) == 1


def cut_off(site):
    site.others[f"/releases/{site.bundle.name}"] = http_reply(site.bundle.read_bytes())[:-100]


def cut_off_unannounced(site):
    reply = http_reply(site.bundle.read_bytes()[:-100], Content_Length=None)
    site.others[f"/releases/{site.bundle.name}"] = reply


def forge(site, bundle):
    site.bundle.write_bytes(bundle)


def rewrite(path, change):
    path.write_bytes(change(path.read_bytes()))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda site: resign(site, version=[0, 0, 9]), "it is older"),
        (lambda site: resign(site, site.key.parent / "prices"), "not signed with the update key"),
        (lambda site: resign(site, kind=PRICES_TYPE), "not of type tauheat-release"),
        (lambda site: rewrite(site.folder / manifest.FILE, lambda data: data[:-9]), "cut off"),
        (cut_off, "cut off"),
        (cut_off_unannounced, "cut off"),
        (lambda site: rewrite(site.bundle, lambda data: data[:-1] + b"?"), "altered"),
        (lambda site: rewrite(site.bundle, lambda data: data + b"?"), "too large"),
        (lambda site: resign(site, blocks=manifest.MAX_BLOCKS + 1), "too large"),
        (lambda site: resign(site, blocks=20), "altered"),
        (lambda site: forge(site, b"2 tauheat_fw/../../settings.json\n{}"), "altered"),
        (lambda site: forge(site, b"2 ../settings.json\n{}"), "altered"),
        (lambda site: forge(site, b"<html>Log in to this Wi-Fi\xff" * 9), "altered"),
        (lambda site: resign(site, mpy=99), "another MicroPython"),
        (lambda site: resign(site, format=2), "needs newer firmware"),
    ],
)
def test_an_unfit_release_is_refused_and_leaves_nothing(site, device, spoil, cause):
    site.release()
    spoil(site)
    settings = device.read("settings.json")
    run = device.run(50)
    assert cause in note(run)
    assert not run["reset"]
    assert not list(device.root.glob("alt/*"))
    assert device.read("settings.json") == settings


@pytest.mark.parametrize(("other_kb", "said"), [(100, "waits for"), (600, "for the free flash")])
def test_the_whole_firmware_fits_an_esp32_twice_if_little_else_is_there(
    site, device, other_kb, said
):
    site.release(image.build(Build.AS_WRITTEN))
    (device.root / "other").write_bytes(bytes(1000 * other_kb))
    assert said in note(
        device.run(90, COLD_C, before=ON_LITTLEFS + "littlefs_cuts.mount(board.root)")
    )


def test_a_replayed_release_is_refused(site, device):
    site.release(changed_image("print()"))
    old = (site.folder / manifest.FILE).read_bytes()
    site.release()
    device.run(60)
    device.run(TRIAL_S)
    (site.folder / manifest.FILE).write_bytes(old)
    assert "it is older" in note(device.run(60))


SPOIL_DATA = """
for name in ("settings.json", "state/controller", "state/latch"):
    with open(name, "w") as file:
        file.write("in a form of the future")
"""
FLAWS = {  # and the seconds within which the board must have been reset
    "crash": (SPOIL_DATA + "device.step = lambda raw_c: 1 / 0", 330),
    "hang": (SPOIL_DATA + "while True: time.sleep(1)", 391),
    "hang that feeds the watchdog": ("while True: machine.WDT(timeout=9999); time.sleep(1)", 391),
    "controller fault": ("device.controller.step = None", 380),
    "state it cannot read": ("device.store.refused['controller'] = 'damaged'", 380),
    "no way to update": ("device.settings.net.updates.folder.path = '/gone/'", 3650),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_release_that_fails_its_trial_is_taken_back_with_nothing_lost(site, device, flaw):
    code, within_s = FLAWS[flaw]
    site.release(changed_image(code))
    device.run(60)
    settings, learned = device.read("settings.json"), device.read("state/controller")
    trial = device.run(4000, COLD_C)  # so that the relay is on when it fails
    assert trial["reset"]
    assert 300 <= trial["end_s"] <= within_s
    back = device.run(600, COLD_C, before="board.pins[16] = 1")
    assert [level for _, level in back["relay"][:2]] == [0, 1]
    assert back["relay"][0][0] == 0
    assert (back["new_code"], back["reset"]) == (False, False)
    assert note(back).startswith("went back")
    assert ("ZeroDivisionError" in note(back)) == (flaw == "crash")
    assert (device.read("settings.json"), device.read("state/controller")) == (settings, learned)
    assert not set(slots.TEMPORARY) & set(os.listdir(device.root))


def test_a_release_that_cannot_even_be_imported_gets_three_trials(site, device):
    site.release(image.build(Build.AS_WRITTEN) | {"lib/tauheat_fw/app.py": b"def ("})
    for _ in range(3):
        assert device.run(4000)["reset"]
        trial = device.run(600, COLD_C, before="board.pins[16] = 1")
        assert (trial["reset"], trial["end_s"], trial["relay"]) == (True, 45, [[0, 0]])
    assert "gave up" in note(device.run(4000))


def test_mpremotes_soft_reset_starts_no_trial(site, device):
    site.release()
    device.run(60)
    assert not device.run(1, cause=SOFT_RESET)["new_code"]
    assert device.record["phase"] == "armed"


@pytest.mark.parametrize("alive", [True, False])
def test_prices_move_only_to_an_address_that_has_them(tmp_path, site, keys, alive):
    fields = {"sequence": 1, "start_s": NOON_S, "slot_s": 3600, "closed_until_s": 0}
    token = read_signer(keys / "prices").sign(PRICES_TYPE, fields | {"prices_ct_kwh": [30] * 24})
    site.others = dict.fromkeys(["/old", "/new"] if alive else ["/old"], http_reply(token.encode()))
    old, new = (f"http://{site.address}/{name}" for name in ("old", "new"))
    prices = {"source": "supplier", "url": old, "public_key": device_key(keys / "prices")}
    device = UpdatingDevice(tmp_path, site, prices=prices)
    site.release(prices_url=new)
    device.run(60)
    assert device.run(3700)["reset"] != alive
    assert device.run(60)["status"]["net"]["prices_ok"]
    assert json.loads(device.read("settings.json"))["net"]["prices"]["url"] == (
        new if alive else old
    )


def digest(files):
    names = sorted((name for name in files if name.startswith("lib/")), key=lambda n: n.split("/"))
    return hashlib.sha256(b"".join(name[4:].encode() + files[name] for name in names)).hexdigest()


def test_a_power_cut_at_any_write_on_littlefs_starts_whole_firmware_with_its_data(site, device):
    """Through a release that spoils the data and fails, and then one that is confirmed."""
    device.run(3700, COLD_C)  # by when it has stored what it learned
    learned_kwh = Bench(device.root).device.controller.energy_total_kwh
    images, moved = [changed_image(FLAWS["crash"][0]), changed_image()], site.url + "/"
    site.release(images[0], updates_url=moved)
    for number, until_s in enumerate((60, 600, 60, 60, TRIAL_S)):
        if number == 3:
            site.release(images[1])
        run = device.run(until_s, before=ON_LITTLEFS + "littlefs_cuts.mount(board.root)")
    assert note(run) == "up to date"
    script = ON_LITTLEFS + "tell(littlefs_cuts.cut_everywhere(board, board.root))"
    ((cuts, outcomes),), _ = on_board(device.root, script, heap_kb=HEAP_KB)
    print(cuts, "cuts")
    assert cuts > 4500
    assert {relay for relay, *_ in outcomes} == {0}
    started = [(code, url) for _, code, url, _ in outcomes]
    started = [one for at, one in enumerate(started) if not at or one != started[at - 1]]
    old, (flawed, good) = (digest(image.build(Build.COMPACT)), site.url), map(digest, images)
    # Each release starts once on trial, and only the good one ever again.
    assert started == [old, (flawed, moved), old, (good, moved), old, (good, moved)]
    for *_, state in outcomes:
        (device.root / "state/controller").write_bytes(bytes.fromhex(state))
        restored = Bench(device.root).device
        assert not restored.store.refused
        assert restored.controller.energy_total_kwh >= learned_kwh > 1
