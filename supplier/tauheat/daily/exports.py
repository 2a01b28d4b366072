"""The sum of a folder of meter exports. It is read again only when the folder has changed."""

import hashlib
import io
import json
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from tauheat.daily.notices import note, warn
from tauheat.model.series import Series
from tauheat.readers import meters
from tauheat.readers.meters.files import list_files
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError

_CACHE_FORMAT = 1


def summed_exports(paths: Sequence[Path], cache: Path, options: Mapping[str, Any]) -> Series | None:
    """The load in kW, if there are any readings. No export can keep prices from going out."""
    files = sorted(file for path in paths for file in exports_in(path))
    if not files:
        return None
    listing = [
        (str(file.resolve()), file.stat().st_size, file.stat().st_mtime_ns) for file in files
    ]
    inputs = repr([_CACHE_FORMAT, version("tauheat"), sorted(options.items()), listing])
    key = hashlib.sha256(inputs.encode()).hexdigest()
    power, problems = _cached(cache, key, str(paths[0])) or _read(paths, options, cache, key)
    for problem in problems:
        warn(problem)
    return power


def exports_in(path: Path) -> list[Path]:
    try:
        return list_files([path]) if path.exists() else []
    except InputError:
        return []  # a folder that has none yet


def _read(
    paths: Sequence[Path], options: Mapping[str, Any], cache: Path, key: str
) -> tuple[Series | None, list[str]]:
    try:
        total = meters.read_meters(
            [path for path in paths if exports_in(path)], skip_unreadable=True, **options
        )
    except InputError as error:
        return None, [f"{error}; no readings were taken from {paths[0]}"]
    power = total.power
    for text in power.notes:
        note(text)
    problems = [f"{problem}; this file was left out" for problem in total.skipped]
    stored = io.BytesIO()
    header = np.array(json.dumps({"format": _CACHE_FORMAT, "key": key, "problems": problems}))
    np.savez(stored, header=header, start_s=power.start_s, length_s=power.length_s, kw=power.values)
    write_file(cache, stored.getvalue())
    return Series(power.start_s, power.length_s, power.values, "power_kw", str(paths[0])), problems


def _cached(cache: Path, key: str, source: str) -> tuple[Series, list[str]] | None:
    try:
        with np.load(cache) as stored:
            header = json.loads(str(stored["header"]))
            power = Series(stored["start_s"], stored["length_s"], stored["kw"], "power_kw", source)
            return (power, header["problems"]) if header["key"] == key else None
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        return None  # it only saves time
