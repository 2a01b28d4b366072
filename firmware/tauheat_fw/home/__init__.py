"""The home around the heater: solar surplus, tariffs, a peak limit and hot water at set times.

A device imports only the features that it is set to use. docs/home.md describes them.
"""

from tauheat_fw.home.control import HomeControl

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.device import Device


def start(device: "Device") -> None:
    """Have `device.home` run the features that the settings name. It may be called again."""
    device.home = device.home or HomeControl(device)
    device.settings.home = device.settings.home or {}
    device.home.load(device.settings.home)
    device.set_prices(device.prices)
