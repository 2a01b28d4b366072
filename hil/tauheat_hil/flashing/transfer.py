"""Copying files, in an order that keeps the relay off wherever it is cut short."""

import hashlib
import json
from pathlib import PurePosixPath
from typing import Any

from rich.console import Console
from rich.progress import track

from tauheat_fw.update import slots
from tauheat_fw.update.slots import SETTINGS
from tauheat_hil.flashing.link import Link
from tauheat_hil.flashing.probe import digests
from tauheat_hil.flashing.release import firmware_version

_ENTRIES = ("boot.py", "main.py")
_OWN_FOLDERS = ("lib/tauheat_core", "lib/tauheat_fw", "lib/microdot")  # the last is version 0.1.0's
_KEPT_SUFFIX = ".before-tauheat"
# These two stand in while the libraries are a mix of old and new, so they import none.
_PARKED_MAIN = b'print("tauheat: flashing was cut short. Heating is off; flash again.")\n'
_PARKED_BOOT = "# tauheat\nfrom machine import Pin\nPin({pin}, Pin.OUT, value={off})\n"
_REMOVE = """
def remove(path, files_too):
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    if is_folder:
        for name in os.listdir(path):
            remove(path + "/" + name, files_too)
        if not os.listdir(path):
            os.rmdir(path)
    elif files_too:
        os.remove(path)
"""


def transfer(
    link: Link, files: dict[str, bytes], settings: dict[str, Any], record: dict[str, Any] | None
) -> int:
    """Write the settings, and the files that differ. Returns how many those were.

    `record` is the board's record of updates over the air. The firmware goes into lib/, which
    then runs, whichever slot did before.
    """
    changed, stale = _differences(link, files)
    if changed or stale:
        _park(link, settings["board"])
    if record or (settings.get("net") or {}).get("updates"):
        # Sequence 0: the supplier's current release of this version is newer, whenever it was made.
        link.write(slots.RECORD, json.dumps(slots.new_record([*firmware_version(), 0])).encode())
    _write_settings(link, settings)
    link.run(_REMOVE)
    for name in [*stale, *(("alt", *slots.TEMPORARY) if record else ())]:
        link.run(f"remove({name!r}, True)")
    if not (changed or stale):
        return 0
    # An empty folder is a package, and would hide a module of its name.
    link.run(f"for path in {_OWN_FOLDERS!r}: remove(path, False)")
    _make_folders(link, changed)
    console = Console(stderr=True)
    names = [*(name for name in changed if name not in _ENTRIES), *_ENTRIES]
    quiet = not console.is_terminal
    for name in track(names, "Copying", console=console, transient=True, disable=quiet):
        link.write(name, files[name])
    return len(changed)


def has_firmware(link: Link, builds: list[dict[str, bytes]]) -> bool:
    """Whether the board has every file of one of these builds."""
    present = digests(link, [*_OWN_FOLDERS, *_ENTRIES])
    return any(not _changed(present, files) for files in builds)


def _differences(link: Link, files: dict[str, bytes]) -> tuple[list[str], list[str]]:
    """The files that the board lacks or has otherwise, and those left from other firmware."""
    present = digests(link, [*_OWN_FOLDERS, *(name for name in files if "/" not in name)])
    return _changed(present, files), [name for name in present if name not in files]


def _changed(present: dict[str, str], files: dict[str, bytes]) -> list[str]:
    return [name for name, content in files.items() if present.get(name) != _digest(content)]


def keep_foreign_files(link: Link, has_settings: bool) -> list[str]:
    """Set aside whatever would be overwritten and is not ours, or could not be read."""
    kept = []
    for name in _ENTRIES if has_settings else (*_ENTRIES, SETTINGS):
        content = link.read(name)
        if content is not None and (name == SETTINGS or b"tauheat" not in content):
            link.write(name + _KEPT_SUFFIX, content)
            kept.append(name + _KEPT_SUFFIX)
    return kept


def _park(link: Link, board: dict[str, Any]) -> None:
    off = int(not board.get("relay_active_high", True))
    boot = _PARKED_BOOT.format(pin=board["relay_pin"], off=off)
    link.run(boot)
    link.write("main.py", _PARKED_MAIN)
    link.write("boot.py", boot.encode())


def _write_settings(link: Link, settings: dict[str, Any]) -> None:
    # Not as \u escapes: MicroPython's json does not join surrogate pairs.
    link.write(SETTINGS, json.dumps(settings, ensure_ascii=False).encode())


def _make_folders(link: Link, names: list[str]) -> None:
    folders = sorted({str(up) for name in names for up in PurePosixPath(name).parents} - {"."})
    link.run(f"for name in {folders!r}:\n try: os.mkdir(name)\n except OSError: pass")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
