"""DS18B20 sensors on one 1-Wire line, addressed by their ROM ids."""

from binascii import hexlify, unhexlify

from machine import Pin
from onewire import OneWire

CONVERSION_MS = 750
_FAMILY = 0x28
_SKIP_ROM = 0xCC
_CONVERT = 0x44
_READ_SCRATCHPAD = 0xBE
_POWER_ON_RAW = 0x0550  # 85 °C


class Bus:
    def __init__(self, pin: int, power_pin: "int | None" = None) -> None:
        if power_pin is not None:
            Pin(power_pin, Pin.OUT, value=1)
        self._wire = OneWire(Pin(pin))
        self._scratchpad = bytearray(9)

    def scan(self) -> "list[str]":
        """The sensors that answer. One scan can miss a sensor, so this makes three."""
        found = set()
        for _ in range(3):
            for rom in self._wire.scan():
                if rom[0] == _FAMILY and not self._wire.crc8(rom):
                    found.add(hexlify(rom).decode())
        return sorted(found)

    def convert(self) -> bool:
        """Have all sensors measure, which takes CONVERSION_MS. False if none is there."""
        if not self._wire.reset():
            return False
        self._wire.writebyte(_SKIP_ROM)
        self._wire.writebyte(_CONVERT)
        return True

    def read_c(self, rom: bytes) -> "float | None":
        """What a sensor last measured, or None if its reply cannot be believed."""
        wire, pad = self._wire, self._scratchpad
        wire.select_rom(rom)
        wire.writebyte(_READ_SCRATCHPAD)
        wire.readinto(pad)
        # A shorted line reads all zeros, which passes the CRC; byte 4 has bits that are always set.
        if wire.crc8(pad) or pad[4] & 0x9F != 0x1F:
            return None
        raw = pad[1] << 8 | pad[0]
        if raw == _POWER_ON_RAW and pad[6] == 0x0C:
            return None
        return (raw - 0x10000 if raw & 0x8000 else raw) / 16


class WiredSensors:
    """The tank's sensors, in the order of `roms`."""

    def __init__(self, bus: Bus, roms: "list[str]") -> None:
        self._bus = bus
        self._roms = [unhexlify(rom) for rom in roms]
        self._converted = False

    def measure(self) -> int:
        self._converted = self._bus.convert()  # without it, a sensor would repeat its last reading
        return CONVERSION_MS

    def read_c(self) -> "list[float | None]":
        return [self._bus.read_c(rom) if self._converted else None for rom in self._roms]
