"""The commands that Home Assistant may give. This is an overlay."""

from tauheat_fw import overlay
from tauheat_fw.net.home_assistant_state import MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.device import Device


def obey(device: "Device", name: bytes, payload: bytes) -> None:
    """Carry out one command, or raise ValueError and change nothing."""
    if any(byte > 126 for byte in payload):
        raise ValueError("it is not plain text")
    text, mode = payload.decode(), device.controller.mode
    if name == b"mode" and text in MODES:
        device.set_mode(MODES[text])
    elif name == b"away" and text == "ON":
        device.set_mode("away")
    elif name == b"power" and text == "OFF":
        device.set_mode("off")
    elif name == b"away" and text == "OFF":
        if mode == "away":
            device.set_mode(device.controller.usual_mode)
    elif name == b"power" and text == "ON":
        if mode in ("away", "off"):
            usual = device.controller.usual_mode
            device.set_mode("prices" if usual == "off" else usual)
    elif name in (b"t_min_c", b"t_max_c") and text.replace(".", "", 1).isdigit():
        device.set_temperatures(**{name.decode(): round(float(text), 1)})
    elif name in (b"hot_by", b"hot_by_weekly"):
        overlay.call("tauheat_fw.home.wishes", "set_from_text", device, name != b"hot_by", text)
    else:
        raise ValueError("it is not one that the device knows")
