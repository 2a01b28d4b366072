# Freezes the firmware into a MicroPython image of your own, where its code takes no heap:
#   make -C ports/esp32 BOARD=ESP32_GENERIC FROZEN_MANIFEST=/path/to/firmware/manifest.py
# docs/memory.md says how to go on, and how far this was tested.
# ruff: noqa: F821
# mypy: ignore-errors

try:
    include("$(PORT_DIR)/boards/manifest.py")
except FileNotFoundError:  # the unix port, on which it can be tried
    include("$(PORT_DIR)/variants/standard/manifest.py")

package("tauheat_core", base_path="../shared")
package("tauheat_fw", base_path=".")
