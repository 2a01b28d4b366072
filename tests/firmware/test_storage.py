from pathlib import Path

import pytest

from support.rigging import Bench, flashed, on_board
from tauheat_fw.storage.log import MAX_LINES, stored_lines
from tauheat_fw.storage.store import CHANGES_AT_ONCE, URGENT, WRITES_PER_DAY, Store
from tauheat_hil.image import Build

FORMAT_1 = {
    "latch": b"TH\x01\x01\xa7\x57\x1e1 no_rise",
    "log": b"TH\x01\xf9\xdb\x45\xf9log 1\nboot+0s started after a power cut",
}

# The flash is copied in the middle and at the end of every erase and write: each copy is what a
# power cut at that moment leaves behind.
POWER_CUTS = """
import vfs
from tauheat_fw.storage.store import Store

class Flash:
    def __init__(self, data):
        self.data, self.on_change = bytearray(data), None
    def readblocks(self, block, buffer, offset=0):
        at = block * 512 + offset
        buffer[:] = memoryview(self.data)[at : at + len(buffer)]
    def writeblocks(self, block, buffer, offset=0):
        at, half = block * 512 + offset, len(buffer) // 2
        for begin, end in ((0, half), (half, len(buffer))):
            self.data[at + begin : at + end] = buffer[begin:end]
            if self.on_change:
                self.on_change()
    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\\xff" * 512)
        return {4: 64, 5: 512}.get(operation, 0)

def record(version):
    return bytes([version]) * 1500

def after_a_cut():
    vfs.mount(vfs.VfsLfs2(Flash(flash.data)), "/cut")
    store = Store("/cut")
    found = store.load("record")
    whole = found is not None and found == record(found[0])
    tell([version, found[0] if whole else None, store.load_settings()["version"]])
    assert store.save("record", b"next") and store.load("record") == b"next"
    vfs.umount("/cut")

flash = Flash(b"\\xff" * 512 * 64)
vfs.VfsLfs2.mkfs(flash)
vfs.mount(vfs.VfsLfs2(flash), "/live")
for version in range(6):
    store = Store("/live")
    assert store.save("record", record(version))
    assert store.save_settings({"version": version, "padding": "x" * 700})
    flash.on_change = after_a_cut
"""


def test_a_power_cut_at_any_write_on_littlefs_leaves_the_old_or_the_new(tmp_path):
    cuts, _ = on_board(flashed(tmp_path, kind=Build.AS_WRITTEN), POWER_CUTS)
    assert len(cuts) > 200
    ages = {(writing - record, writing - settings) for writing, record, settings in cuts}
    assert ages == {(1, 1), (0, 1), (0, 0)}


def test_format_1_records_are_read(tmp_path):
    (tmp_path / "state").mkdir()
    for name, content in FORMAT_1.items():
        (tmp_path / "state" / name).write_bytes(content)
    assert stored_lines(Store(str(tmp_path))) == ["boot+0s started after a power cut"]
    device = Bench(tmp_path).device
    assert device.safety.no_rise
    assert not device.store.refused


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda data: data[:-1], "damaged"),
        (lambda data: data[:20] + bytes([data[20] ^ 1]) + data[21:], "damaged"),
        (lambda data: b"", "damaged"),
        (lambda data: b"TH\x02" + data[3:], "written by newer firmware"),
    ],
)
def test_a_spoilt_record_is_reported_and_control_goes_on(tmp_path, spoil, why):
    Bench(tmp_path).device.save()
    path = tmp_path / "state" / "controller"
    path.write_bytes(spoil(path.read_bytes()))
    bench = Bench(tmp_path)
    assert bench.device.log.lines()[-1].endswith(f"'controller' not used: {why}")
    assert bench.hold([30, 35], 5)[-1]


def test_no_stream_of_commands_passes_the_write_budget_and_the_last_one_is_kept(tmp_path):
    bench = Bench(tmp_path)
    for minute in range(1440):
        bench.device.set_mode("off" if minute % 2 else "thermostat")
        bench.device.set_temperatures(t_min_c=40 + minute % 7)
        bench.device.store.save("other", str(minute).encode(), URGENT)
        bench.step([58, 59])
    assert WRITES_PER_DAY - 2 <= bench.device.store.writes <= WRITES_PER_DAY
    bench.hold([58, 59], 8 * 60)
    assert Bench(tmp_path).device.controller.mode == "off"
    assert bench.device.store.load_settings()["tank"]["t_min_c"] == 40 + 1439 % 7


def test_what_people_change_is_stored_at_once_or_said_not_to_be(tmp_path):
    bench = Bench(tmp_path)
    stored = []
    for number in range(CHANGES_AT_ONCE + 1):
        bench.device.set_temperatures(t_min_c=30 + number / 4)
        stored.append(bench.device.store_changes())
        assert (bench.device.store.load_settings()["tank"]["t_min_c"] == 30 + number / 4) == stored[
            -1
        ]
    assert stored == [True] * CHANGES_AT_ONCE + [False]
    bench.hold([58, 59], 15)
    bench.device.set_mode("off")
    assert bench.device.store_changes()
    assert Bench(tmp_path).device.controller.mode == "off"


@pytest.mark.parametrize("step_s", [10, 60])
def test_the_energy_total_never_falls_at_a_power_cut_and_gains_two_minutes_at_most(
    tmp_path, step_s
):
    bench, heated_s = Bench(tmp_path), 0
    for step in range(3000 // step_s):
        heated_s += step_s * bench.device.relay
        bench.step(
            [30 + heated_s / 260, 40 + heated_s / 260] if heated_s < 1500 else [61, 62], step_s
        )
        shown_kwh = bench.device.status()["energy_total_kwh"]
        assert shown_kwh == bench.device.controller.energy_total_kwh
        after_kwh = Bench(tmp_path).device.status()["energy_total_kwh"]
        assert shown_kwh <= after_kwh <= shown_kwh + 2 * 120 / 3600, step
    assert after_kwh == shown_kwh == pytest.approx(2 * heated_s / 3600, abs=0.01)


def test_marks_erase_few_blocks(tmp_path):
    script = f"""
        sys.path.append({str(Path(__file__).parents[1] / "support")!r})
        import littlefs_cuts, vfs
        from tauheat_fw.storage.store import MARK, Store

        class Counted(littlefs_cuts.Flash):
            erases = 0
            def ioctl(self, operation, block):
                self.erases += operation == 6
                return super().ioctl(operation, block)

        flash = Counted()
        vfs.VfsLfs2.mkfs(flash)
        vfs.mount(vfs.VfsLfs2(flash), "/lfs")
        store = Store("/lfs")
        for name in ("controller", "log", "history", "days", "months", "message"):
            store.save(name, bytes(600))
        flash.erases = 0
        for number in range(1000):
            assert store.save("energy", b"1 %d 1" % (9_000_000 + number), MARK)
        tell(flash.erases)
    """
    (erases,), _ = on_board(flashed(tmp_path, kind=Build.AS_WRITTEN), script)
    print(erases, "erases for 1,000 marks")
    assert 0 < erases < 100


def test_an_unchanged_record_is_not_written_again(tmp_path):
    store = Store(str(tmp_path))
    assert all(store.save("record", b"same") for _ in range(100))
    assert store.writes == 1


def test_flash_that_fails_is_a_fault_and_control_goes_on(tmp_path):
    (tmp_path / "state").write_text("in the way")
    bench = Bench(tmp_path)
    bench.device.set_mode("thermostat")
    assert bench.hold([30, 35], 5)[-1]
    assert "cannot write to flash" in bench.device.faults["storage"]


def test_the_log_keeps_only_the_latest_lines(tmp_path):
    log = Bench(tmp_path).device.log
    for number in range(200):
        log.add(f"event {number}")
    log.save()
    lines = Bench(tmp_path).device.log.lines()
    assert (len(lines), lines[-1]) == (MAX_LINES, "boot+0s event 199")
