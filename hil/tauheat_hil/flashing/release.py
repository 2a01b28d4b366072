"""A release for updates over the air: a file for each build, and a signed manifest."""

import hashlib
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from typing import Any

from tauheat import InputError
from tauheat.publishing.keys import read_signer
from tauheat.support.atomic import write_files
from tauheat_core.jws import MessageError
from tauheat_fw.settings.address import Address
from tauheat_fw.update import manifest as manifests
from tauheat_fw.update.settings import release_folder
from tauheat_fw.update.slots import label
from tauheat_hil.image import files as image

_MAX_URL_CHARACTERS = 240  # as in a device's settings
_IDENTITY = ("version", "sha256", manifests.AS_WRITTEN, "prices_url", "updates_url")


@dataclass(frozen=True)
class Release:
    """What `make_release` wrote. `is_new` is false if only the share has changed."""

    name: str
    size_bytes: int
    share_percent: int
    prices_url: str | None
    updates_url: str | None
    is_new: bool


def make_release(
    key: Path,
    out: Path,
    share_percent: int = 10,
    prices_url: str | None = None,
    updates_url: str | None = None,
) -> Release:
    """Pack and sign the firmware of this installation of Tauheat.

    Parameters
    ----------
    key : Path
        The update key's ``private.pem``, or its folder.
    out : Path
        The folder that a web server serves. If it holds this very release, only the share changes.
    share_percent : int
        Of the devices, from 0 to 100. A larger share includes the devices of a smaller one.
    prices_url, updates_url : str, optional
        A new address for signed prices, or for releases. None keeps what the release in `out`
        says, as a device may have missed that one; an empty text moves nothing.

    Returns
    -------
    Release

    Raises
    ------
    InputError
        If the key, the folder or an address is unfit, or `out` holds a later version.
    """
    if not 0 <= share_percent <= 100:
        raise InputError("the share must be from 0 to 100 percent")
    if key.resolve().is_relative_to(out.resolve()):
        raise InputError(f"{key}: the key lies in {out}, which is to be served; keep it elsewhere")
    signer = read_signer(key)
    if signer.endorsement:
        raise InputError(f"{key}: this key signs prices; make an update key with `tauheat keygen`")
    last = _published(out / manifests.FILE, signer.master_key)
    compact, compact_bundle = _bundle(image.Build.COMPACT)
    as_written, written_bundle = _bundle(image.Build.AS_WRITTEN)
    # Released devices know only the fields at the top, and the compact build runs on every board.
    fields: dict[str, Any] = compact | {
        manifests.AS_WRITTEN: as_written,
        "version": firmware_version(),
        "share_percent": share_percent,
        "mpy": image.mpy_version(),
        "prices_url": _address("prices", prices_url, last),
        "updates_url": _address("updates", updates_url, last),
    }
    if last and last["version"] > fields["version"]:
        raise InputError(
            f"{out}: it holds release {label(last['rank'])}, and devices refuse an older "
            "version; update Tauheat"
        )
    is_new = any(last.get(name) != fields[name] for name in _IDENTITY)
    # The time orders releases with no counter to keep, or to restore from an old backup.
    fields["sequence"] = max(last.get("sequence", 0) + is_new, int(time.time()) * is_new)
    token = signer.sign(manifests.RELEASE_TYPE, {"format": manifests.FORMAT} | fields)
    bundles = {
        manifests.bundle_name(compact): compact_bundle,
        manifests.bundle_name(as_written): written_bundle,
    }
    write_files(out, bundles | {manifests.FILE: token})
    name = label([*fields["version"], fields["sequence"]])
    moves = fields["prices_url"], fields["updates_url"]
    return Release(name, len(compact_bundle), share_percent, *moves, is_new)


def _bundle(kind: image.Build) -> tuple[dict[str, Any], bytes]:
    """A build's fields for the manifest, and the file that update/download.py unpacks."""
    files = {name[4:]: data for name, data in image.build(kind).items() if name.startswith("lib/")}
    if (blocks := _blocks(files)) > manifests.MAX_BLOCKS:
        limit = manifests.MAX_BLOCKS
        raise InputError(f"the firmware needs {blocks} blocks of flash, and devices take {limit}")
    bundle = b"".join(b"%d %s\n%s" % (len(files[n]), n.encode(), files[n]) for n in sorted(files))
    return {
        "size": len(bundle),
        "blocks": blocks,
        "sha256": hashlib.sha256(bundle).hexdigest(),
    }, bundle


def firmware_version() -> list[int]:
    """Tauheat's major, minor and patch number."""
    match = re.match(r"\d+(\.\d+)*", version("tauheat"))
    return [*map(int, (match[0] if match else "0").split(".")), 0, 0][:3]


def _blocks(files: Mapping[str, bytes]) -> int:
    folders = {folder for name in files for folder in PurePosixPath(name).parents}
    sizes = (len(content) for content in files.values())
    return manifests.FOLDER_BLOCKS * len(folders) + sum(map(manifests.file_blocks, sizes))


def _published(path: Path, key: bytes) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            return manifests.read_manifest(file.read(manifests.MAX_MANIFEST_BYTES), key)
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    except MessageError as error:
        raise InputError(
            f"{path}: {error}. Devices that took it would refuse this key; give the key that "
            "signed it, or another folder"
        ) from error


def _address(what: str, url: str | None, last: Mapping[str, Any]) -> str | None:
    if not url:
        return last.get(f"{what}_url") if url is None else None
    try:
        if len(url) > _MAX_URL_CHARACTERS:
            raise ValueError(f"must be at most {_MAX_URL_CHARACTERS} characters long")
        if what == "updates":
            release_folder(url)
        else:
            Address(url, ("http", "https", "mqtt", "mqtts"))
    except ValueError as error:
        raise InputError(f"the address for {what} {error}") from error
    return url
