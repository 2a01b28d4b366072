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

for base_path, name in (("../shared", "tauheat_core"), (".", "tauheat_fw")):
    folder = Path(base_path, name)
    # Those two are for type checkers alone.
    paths = [
        path for path in folder.rglob("*.py") if path.name not in ("buffers.py", "platform.py")
    ]
    package(name, [str(path.relative_to(folder)) for path in paths], base_path=base_path)
