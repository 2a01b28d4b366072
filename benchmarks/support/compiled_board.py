"""The whole device on CPython, with its decisions compiled: a board for long surveys.

Safety, diagnosis and storage are the firmware's own code. It is about four times as fast as the
virtual board, and has no power cuts.
"""

import tempfile
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any, Self

import numpy as np

from tauheat_core.pricelist import PriceList
from tauheat_fw.clock import Clock
from tauheat_fw.controller import Controller
from tauheat_fw.device import Device
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.store import Store
from tauheat_hil.rig import compiled
from tauheat_hil.virtual_board.stepped import Reply

_COLUMNS = np.array([[0, 1]])
_ANY_C = (-np.inf, np.inf)


class CompiledBoard:
    """Takes the arguments of `VirtualBoard`. It is its device's source of ticks, too."""

    knows_time = True

    def __init__(self, settings: dict[str, Any], unique_id: bytes) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self._quiet = redirect_stdout(None)  # the device prints its log
        self._now_ms = 0
        self._time_s: float | None = None
        self.device = Device(parse(settings), Store(self._folder.name), Clock(self), unique_id)
        if (
            not self.device.household
        ):  # the household's features take part in the decisions, uncompiled
            self.device.controller = _CompiledController(self.device.controller)

    def __enter__(self) -> Self:
        self._quiet.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._quiet.__exit__(None, None, None)
        self._folder.cleanup()

    def ticks_ms(self) -> int:
        return self._now_ms

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier

    def step(self, time_s: float, sensors_c: Sequence[float | None]) -> Reply:
        device, first = self.device, self._time_s is None
        self._now_ms += round(1000 * (time_s - (self._time_s or time_s - 1)))
        self._time_s = time_s
        if first:
            device.clock.set(int(time_s))
        on = device.step(sensors_c)
        return Reply(on, None, device.active_mode(), tuple(sorted(device.faults)))

    def set_prices(self, prices: PriceList | None) -> None:
        self.device.set_prices(prices)

    def call(self, method: str, *arguments: object) -> None:
        getattr(self.device, method)(*arguments)

    def status(self) -> dict[str, Any]:
        return self.device.status()

    def cut_power(self) -> None:
        raise NotImplementedError("power cuts need the virtual board")


class _CompiledController(Controller):
    def __init__(self, plain: Controller) -> None:
        vars(self).update(vars(plain))
        self._records = compiled.records_of([plain.record])
        self.record = _view(self._records)
        self._readings_c, self._relay = np.zeros((1, 2)), np.zeros(1, bool)

    def step(
        self,
        elapsed_s: float,
        now_s: int | None,
        utc_offset_s: int,
        sensors_c: Sequence[float | None],
        relay_was_on: bool,
        features: Any = None,
    ) -> bool:
        self._readings_c[0] = sensors_c[0], sensors_c[1] if len(sensors_c) > 1 else None
        self._relay[0] = relay_was_on
        clock = (float(elapsed_s), now_s or -1, utc_offset_s)
        compiled.step_all(self._records, *clock, self._readings_c, _COLUMNS, _ANY_C, self._relay)
        return bool(self._relay[0])


def _view(records: Any) -> Any:
    """An object whose attributes are the fields of the one record in `records`."""
    members: dict[str, Any] = {}
    for name in records.dtype.names:
        field = records[name]
        members[name] = _view(field) if field.dtype.names else _attribute(field)
    return type("RecordView", (), members)()


def _attribute(field: Any) -> property:
    cells = memoryview(field.ravel())
    if field.ndim == 1:
        return property(lambda _: cells[0], lambda _, value: cells.__setitem__(0, value))
    return property(lambda _: cells, lambda _, values: field.__setitem__(0, values))
