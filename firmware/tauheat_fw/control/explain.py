"""The sentence for each fault, read from flash when one appears."""

from tauheat_fw import overlay


def sentence(code: str, cause: str) -> str:
    """What `faults.txt` says for this fault. Both sensors share their lines."""
    which = {"sensor_1": "lower sensor", "sensor_2": "upper sensor"}.get(code)
    key = ("sensor" if which else code) + ("." + cause if cause else "") + " "
    try:
        with open(overlay.data_path("control/faults.txt"), "rb") as lines:
            for line in lines:
                if line.startswith(key.encode()):
                    return str(line[len(key) :], "utf-8").strip().replace("{sensor}", which or "")
    except OSError:
        pass  # a fault must show even if flash is damaged
    return key.strip()
