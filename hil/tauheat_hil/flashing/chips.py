"""The chips that the firmware runs on: their pins, and the MicroPython image for each.

Pins are from the GPIO summaries of Espressif's ESP-IDF Programming Guide, and images from the
board definitions of MicroPython's esp32 port.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from tauheat_fw.settings.fields import SettingsError

_MEMORY, _SERIAL, _USB, _PSRAM = "flash memory", "serial line", "USB port", "PSRAM"
_DOWNLOADS = "https://micropython.org/download/"


@dataclass(frozen=True)
class ChipFamily:
    name: str
    pins: Collection[int]
    reserved: Mapping[int, str]  # and what for
    strapping: Collection[int]
    input_only: Collection[int]  # these also lack pull-up resistors
    image: str
    offset: str  # of the image in flash
    psram_variant: str = ""  # the image that finds PSRAM which the plain one does not
    psram_pins: Collection[int] = ()  # which that image takes


ESP32 = ChipFamily(
    "ESP32",
    pins=(*range(24), 25, 26, 27, *range(32, 40)),
    reserved=dict.fromkeys(range(6, 12), _MEMORY) | {1: _SERIAL, 3: _SERIAL},
    strapping=(0, 2, 5, 12, 15),
    input_only=range(34, 40),
    image="ESP32_GENERIC",
    offset="0x1000",
    psram_variant="SPIRAM",
    psram_pins=(16, 17),
)
_C3 = ChipFamily(
    "ESP32-C3",
    pins=range(22),
    reserved=dict.fromkeys(range(12, 18), _MEMORY) | {18: _USB, 19: _USB, 20: _SERIAL, 21: _SERIAL},
    strapping=(2, 8, 9),
    input_only=(),
    image="ESP32_GENERIC_C3",
    offset="0",
)
_S3 = ChipFamily(
    "ESP32-S3",
    pins=(*range(22), *range(26, 49)),
    reserved=dict.fromkeys(range(26, 33), _MEMORY) | {19: _USB, 20: _USB, 43: _SERIAL, 44: _SERIAL},
    strapping=(0, 3, 45, 46),
    input_only=(),
    image="ESP32_GENERIC_S3",
    offset="0",
    psram_variant="SPIRAM_OCT",
    psram_pins=range(33, 38),
)
FAMILIES = (ESP32, _C3, _S3)


def find_family(machine: str) -> ChipFamily | None:
    """From `sys.implementation._machine`. None is a later chip, whose pins are not known here."""
    later = re.search(r"ESP32-?([A-Z]\d+)$", machine)
    name = f"ESP32-{later[1]}" if later else "ESP32"
    return next((family for family in FAMILIES if family.name == name), None)


def check_pins(board: Mapping[str, Any], machine: str) -> list[str]:
    """Refuse pins that this chip, on this image, cannot use so. Returns warnings of risky ones."""
    family = find_family(machine)
    if family is None:
        return ["this chip's pins are not known here; check them against its data sheet"]
    reserved = dict(family.reserved)
    if "SPIRAM" in machine:  # the images of `psram_variant` say so
        reserved |= dict.fromkeys(family.psram_pins, _PSRAM)
    for key, pin in board.items():
        if not key.endswith("_pin") or pin is None:
            continue
        if pin not in family.pins:
            raise SettingsError(f"board.{key}: the {family.name} has no pin {pin}")
        if pin in reserved:
            raise SettingsError(f"board.{key}: pin {pin} belongs to the {reserved[pin]}")
        if pin in family.input_only and key != "button_pin":
            raise SettingsError(f"board.{key}: pin {pin} is an input only")
        if pin in family.input_only and not board.get("button_external_pull_up"):
            raise SettingsError(
                f"board.{key}: pin {pin} has no pull-up, so it would float and press the button by "
                "itself, which clears faults and opens recovery. Take another pin, or fit 10 kOhm "
                "from it to 3.3 V and set board.button_external_pull_up = true"
            )
    if board["relay_pin"] in family.strapping:
        return [f"pin {board['relay_pin']} is a strapping pin: the relay may pulse at power-on"]
    return []


def install_advice(port: str) -> str:
    rows = "".join(
        f"  {family.name:<10}{_DOWNLOADS + family.image + '/':<52}offset {family.offset}\n"
        for family in FAMILIES
    )
    return (
        f"To install it, which erases the board, get the .bin file for its chip:\n{rows}"
        "Take the variant SPIRAM for an ESP32 with PSRAM (WROVER), UNICORE for one with a single "
        "core, and SPIRAM_OCT for an S3 with 8 MB of PSRAM.\n"
        "Hold the board's BOOT button while you power it, with mains disconnected, and run, with "
        "that offset:\n  pip install esptool\n"
        f"  esptool --port {port} erase-flash\n"
        f"  esptool --port {port} write-flash {ESP32.offset} {ESP32.image}-*.bin"
    )
