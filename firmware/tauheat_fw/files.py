"""The firmware's own files that are not code."""


def data_path(name: str) -> str:
    """Where a file such as "control/faults.txt" lies, in whichever slot runs."""
    folder = __file__[: __file__.rindex("tauheat_fw")]  # empty if frozen; only code is frozen
    return f"{folder or 'lib/'}tauheat_fw/{name}"
