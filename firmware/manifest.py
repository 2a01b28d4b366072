# Freezes the firmware into a MicroPython image of your own, where its code takes no heap:
#   make -C ports/esp32 BOARD=ESP32_GENERIC FROZEN_MANIFEST=/path/to/firmware/manifest.py
# docs/memory.md says how to go on, and how far this was tested.
# ruff: noqa: F821
# mypy: ignore-errors

from pathlib import Path

try:
    include("$(PORT_DIR)/boards/manifest.py")
except Exception:  # the unix port, on which it can be tried, has none
    include("$(PORT_DIR)/variants/standard/manifest.py")

core = Path("../shared/tauheat_core")
# buffers.py is for type checkers, and MicroPython cannot compile it.
files = [str(path.relative_to(core)) for path in core.rglob("*.py") if path.name != "buffers.py"]
package("tauheat_core", files, base_path="../shared")
package("tauheat_fw", base_path=".")
