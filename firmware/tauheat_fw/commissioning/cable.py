"""The questions on the serial line that only an installer asks."""

import json
import sys

from tauheat_fw.commissioning import command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.device import Device


def answer(device: "Device", line: bytes) -> object:
    """`#setup` gives the chip and the settings, with the secrets blanked; `#check [action, value]`
    drives the guided check."""
    if line == b"#setup":
        document = device.settings.document.copy()
        document["secrets"] = {
            key: "*" * len(text) for key, text in device.settings.secrets.items()
        }
        return {"machine": getattr(sys.implementation, "_machine", ""), "settings": document}
    try:
        return command(device, *json.loads(line[7:]))
    except (ValueError, TypeError) as error:
        return {"error": str(error)}
