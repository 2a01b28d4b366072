"""What `flash` says of the board's heap."""

import pytest

from support import live
from tauheat_fw.capacity import features_in, peak_bytes
from tauheat_fw.settings_file import parse
from tauheat_hil.flashing import probe
from tauheat_hil.flashing.link import connect
from tauheat_hil.flashing.memory import memory_report
from tauheat_hil.flashing.probe import Chip
from tauheat_hil.virtual_board.stepped import rig_settings

BROKER = {"home_assistant": {"url": "mqtt://broker.lan"}}
TLS = {"prices": {"source": "awattar"}}


def report(heap_bytes, net, profile="generic", frozen=False):
    document = rig_settings() | {"net": {"wifi_ssid": "Home"} | net}
    document["board"]["profile"] = profile
    chip = Chip("", "Generic ESP32 module with ESP32", heap_bytes, None, frozen)
    return "\n".join(memory_report(parse(document), chip))


def test_the_feature_that_does_not_fit_is_named():
    needed = peak_bytes(features_in({"net": BROKER}))
    assert "Warning" not in report(needed, BROKER)
    assert "Warning: there is no room for Home Assistant." in report(needed - 1, BROKER)
    assert "may fail in so small a heap" in report(peak_bytes(()), BROKER)


def test_the_block_that_wifi_lives_on_is_not_counted():
    assert "112 kB of heap" in report(165_000, {})


@pytest.mark.parametrize(
    ("heap_bytes", "frozen", "warned"),
    [(165_000, False, True), (165_000, True, False), (4_000_000, False, False)],
)
def test_tls_needs_psram_or_a_frozen_image(heap_bytes, frozen, warned):
    assert ("Warning: TLS" in report(heap_bytes, TLS, frozen=frozen)) == warned


def test_psram_that_the_image_does_not_find_is_noticed():
    assert "variant SPIRAM of ESP32_GENERIC" in report(165_000, {}, "lilygo-t-relay")
    assert "Warning" not in report(4_000_000, {}, "lilygo-t-relay")


def test_the_heap_and_what_is_frozen_are_read_from_the_board(tmp_path):
    live.preinstall(tmp_path)
    with live.powered(tmp_path, heap_bytes=130_000) as board, connect(board.port) as link:
        link.stop()
        chip = probe.identify(link)
        assert (chip.heap_bytes, chip.is_frozen) == (130_000, False)
        assert probe.is_frozen(link, "asyncio"), "as it is in every MicroPython"
