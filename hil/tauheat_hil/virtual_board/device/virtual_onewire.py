"""MicroPython's `onewire` with DS18B20 sensors on the line, slow and fallible like real ones."""

from binascii import hexlify, unhexlify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual import Hardware

_CONVERSION_MS = 750
_CONVERT = 0x44
_READ_SCRATCHPAD = 0xBE
_NO_ANSWER = b"\xff" * 9

board: "Hardware" = None  # type: ignore[assignment]  # until `virtual.install`


def _shifted(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ 0x8C if crc & 1 else crc >> 1
    return crc


_CRC = bytes(_shifted(byte) for byte in range(256))


def _crc8(data: "Any") -> int:
    crc = 0
    for byte in data:
        crc = _CRC[crc ^ byte]
    return crc


def _scratchpad(sixteenths: int, remainder: int) -> bytes:
    data = bytes((sixteenths & 0xFF, sixteenths >> 8 & 0xFF, 0x4B, 0x46, 0x7F, 0xFF, remainder, 16))
    return data + bytes((_crc8(data),))


_POWER_ON = _scratchpad(0x0550, 0x0C)
_FAILURES = {None: _NO_ANSWER, "reset": _POWER_ON, "short": bytes(9), "noise": _POWER_ON[:8] + b"?"}


class OneWireError(Exception):
    pass


class OneWire:
    def __init__(self, pin: object) -> None:
        self._places = {unhexlify(rom): at for at, rom in enumerate(board.roms)}
        self._pads = [_POWER_ON] * len(board.roms)
        self._ready_ms = 0
        self._selected: "int | None" = None
        self._reply = _NO_ANSWER
        self._scans = 0

    def reset(self, required: bool = False) -> bool:
        present = board.sensors_c.count(None) < len(board.sensors_c)
        if required and not present:
            raise OneWireError
        return present

    def scan(self) -> "list[bytearray]":
        """In no useful order, and the first scan misses a sensor."""
        self._scans += 1
        found = [rom for rom, at in self._places.items() if board.sensors_c[at] is not None]
        found.sort(key=hexlify, reverse=True)
        return [bytearray(rom) for rom in found[self._scans == 1 :]]

    def select_rom(self, rom: bytes) -> None:
        self._selected = self._places.get(bytes(rom))

    def writebyte(self, command: int) -> None:
        if command == _CONVERT:
            board.converting = True
            self._ready_ms = board.now_ms() + _CONVERSION_MS
        elif command == _READ_SCRATCHPAD:
            if board.converting and board.now_ms() >= self._ready_ms:
                board.converting = False
                self._convert()
            at = self._selected
            gone = at is None or board.sensors_c[at] is None
            self._reply = _NO_ANSWER if gone or at is None else self._pads[at]

    def _convert(self) -> None:
        try:
            self._pads = [_measured(value) for value in board.sensors_c]
        except MemoryError:
            return  # a real sensor takes none of the heap, so the last reading stands in

    def readinto(self, buffer: bytearray) -> None:
        buffer[:] = self._reply

    def crc8(self, data: "Any") -> int:
        return _crc8(data)


def _measured(value: "Any") -> bytes:
    if value is None or isinstance(value, str):
        return _FAILURES[value]
    sixteenths = round(max(-2047, min(2047, value)) * 16)
    return _scratchpad(sixteenths, 16 - (sixteenths & 15))
