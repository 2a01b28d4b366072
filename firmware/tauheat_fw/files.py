"""The firmware's own files that are not code."""


def data_path(name: str) -> str:
    """Where a file such as "control/faults.txt" lies, in whichever slot runs."""
    return f"{_folder() or 'lib/'}tauheat_fw/{name}"  # only code is frozen


def is_frozen() -> bool:
    """Whether the code is part of MicroPython's image, and so takes no heap."""
    return not _folder()


def _folder() -> str:
    return __file__[: __file__.rindex("tauheat_fw")]
