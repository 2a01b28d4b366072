"""A flashed board as the rig sees it: stepped over the serial line, with its relay off."""

import json
from contextlib import ExitStack
from typing import Any, Self

from tauheat import TauheatError
from tauheat_hil.flashing.link import PATIENCE_S, connect
from tauheat_hil.flashing.transfer import has_firmware
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.protocol import SteppedBoard
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

_ANSWER = "#step "


class SerialBoard(SteppedBoard):
    """A new device with `settings`, in the memory of the board at `port`.

    The board's own settings and state are left alone, and it goes back to them afterwards.
    """

    def __init__(self, port: str, settings: dict[str, Any], unique_id: bytes = b"rig") -> None:
        super().__init__()
        builds = [image.build(kind) for kind in image.Build]
        with ExitStack() as undo:
            self._link = link = undo.enter_context(connect(port))
            link.stop()
            if not has_firmware(link, builds):
                raise TauheatError(f"{port}: the board has other firmware; run `tauheat flash`")
            for name in ("orders.py", "stepper.py"):
                link.run((DEVICE_FOLDER / name).read_text(encoding="utf-8"))
            link.start(f"serve({settings!r}, {unique_id!r})")
            self._answer()
            self._undo = undo.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._undo.__exit__(*failure)

    def _power_on(self) -> None:
        """The board makes its device at the next order."""

    def _power_off(self) -> None:
        self._exchange(['["cut_power"]'])

    def _exchange(self, orders: list[str]) -> Any:
        for order in orders:  # one at a time, for the board's small buffer
            self._link.send(order, end="\n")
            answer = self._answer()
        return answer

    def _answer(self) -> Any:
        last = ""
        while (line := self._link.read_line(3 * PATIENCE_S)) is not None:
            if line.startswith(_ANSWER):
                return json.loads(line.removeprefix(_ANSWER))
            if last.startswith("  File") and not line.startswith(" "):  # a traceback's last line
                raise TauheatError(f"{self._link.port}: the board reports {line}")
            last = line
        raise TauheatError(f"{self._link.port}: the board stopped answering")
