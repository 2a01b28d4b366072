"""A simulation's state after its latest day, from which an interrupted one goes on."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from tauheat import TauheatError
from tauheat.model.series import Series
from tauheat_hil.fleet.homes import Block
from tauheat_hil.fleet.supplier import Supplier
from tauheat_hil.fleet.tariff_log import TariffLog

FILE = "unfinished.npz"
_FORMAT = 1
_STATE = ("temps_c", "controllers", "relay")  # all of a block that a day changes
_BY_DAY = ("quarter_kw", "asked_kwh", "unmet_kwh", "stored_kwh")
Fleets = list[list[Block]]  # [block, tariff]


def digest_of(options: object, contents: Iterable[bytes]) -> str:
    """Work is taken up again only for the very inputs and version of Tauheat that began it."""
    digest = hashlib.sha256(f"{_FORMAT} {version('tauheat')} {options!r}".encode())
    for content in contents:
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()


@dataclass(frozen=True)
class SavedDays:
    path: Path
    digest: str

    def save(self, fleets: Fleets, logs: Mapping[str, TariffLog], supplier: Supplier) -> None:
        arrays: dict[str, Any] = {"digest": self.digest}
        for at, copies in enumerate(fleets):
            for name, block in zip(logs, copies, strict=True):
                arrays |= {
                    f"{name}/{at}/{key}": getattr(block, key).view(np.uint8) for key in _STATE
                }
        for name, log in logs.items():
            arrays |= _numbered(f"{name}/prices", map(_packed, log.prices))
            arrays |= _numbered(f"{name}/load_kw", map(_packed, log.load_kw))
            for key in _BY_DAY:
                arrays |= _numbered(f"{name}/{key}", getattr(log, key))
        arrays["columns"] = [*supplier.columns[0]]
        arrays |= _numbered("columns", (np.array([*day.values()]) for day in supplier.columns))
        arrays |= {f"chain/{name}": text for name, text in supplier.chain.items()}
        # Written straight to the disk, since a large fleet's state would fill memory twice.
        temporary = self.path.with_suffix(".tmp")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("wb") as file:
                np.savez(file, **arrays)
            temporary.replace(self.path)
        except OSError as error:
            raise TauheatError(f"{self.path}: cannot write: {error.strerror}") from error

    def restore(self, new: Fleets, logs: dict[str, TariffLog], supplier: Supplier) -> Fleets | None:
        """The `new` fleets as they were saved. It fills the logs and the supplier's records too."""
        try:
            with np.load(self.path) as file:
                if str(file["digest"]) != self.digest:
                    return None
                stored = dict(file)
        except (OSError, ValueError, KeyError, EOFError, BadZipFile):
            return None  # it only saves time

        def restored(block: Block, place: str) -> Block:
            state = {
                key: stored[f"{place}/{key}"].view(getattr(block, key).dtype) for key in _STATE
            }
            return replace(block, **state)

        for name, log in logs.items():
            log.prices = [_series(one, "price_ct_kwh") for one in _listed(stored, f"{name}/prices")]
            log.load_kw = [_series(one, "power_kw") for one in _listed(stored, f"{name}/load_kw")]
            for key in _BY_DAY:
                setattr(log, key, _listed(stored, f"{name}/{key}"))
        names = stored["columns"].tolist()
        supplier.columns = [
            dict(zip(names, day, strict=True)) for day in _listed(stored, "columns")
        ]
        supplier.chain = {
            key.removeprefix("chain/"): str(text)
            for key, text in stored.items()
            if key.startswith("chain/")
        }
        return [
            [restored(block, f"{name}/{at}") for name, block in zip(logs, copies, strict=True)]
            for at, copies in enumerate(new)
        ]


def _numbered(name: str, arrays: Iterable[Any]) -> dict[str, Any]:
    return {f"{name}/{number}": array for number, array in enumerate(arrays)}


def _listed(stored: Mapping[str, Any], name: str) -> list[Any]:
    count = sum(key.startswith(f"{name}/") for key in stored)
    return [stored[f"{name}/{number}"] for number in range(count)]


def _packed(series: Series) -> Any:
    return np.array([series.start_s, series.length_s, series.values])


def _series(packed: Any, unit: str) -> Series:
    return Series(packed[0].astype(np.int64), packed[1].astype(np.int64), packed[2], unit)
