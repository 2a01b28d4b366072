"""The signed description of a release. docs/updates.md lists its fields."""

from hashlib import sha256

from tauheat_core.jws import MessageError, is_signed_by, unverified_payload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
RELEASE_TYPE = "tauheat-release"
FILE = "release.jws"
MAX_MANIFEST_BYTES = 2560
BLOCK_BYTES = 4096
FOLDER_BLOCKS = 2
MAX_BLOCKS = 230  # two slots and the data must fit the 512 of a board with 4 MB of flash
AS_WRITTEN = "as_written"  # the field for that build; the compact one's are at the top
_NUMBERS = ("sequence", "share_percent", "mpy")


def read_manifest(token: bytes, key: bytes) -> "dict[str, Any]":
    """Its fields, and `rank`, by which releases are ordered. Raises MessageError.

    Only the update key itself counts: unlike the price key, it endorses no others.
    """
    token = token.strip()
    found = unverified_payload(token, RELEASE_TYPE)
    if not is_signed_by(token, key):
        raise MessageError("it is cut off, altered, or not signed with the update key")
    if found.get("format") != FORMAT:
        raise MessageError("it has a format that needs newer firmware")
    version = found.get("version")
    if not (
        isinstance(version, list)
        and len(version) == 3
        and all(type(number) is int for number in version + [found.get(k) for k in _NUMBERS])
        and _is_bundle(found)
        and _is_bundle(found.get(AS_WRITTEN, found))
    ):
        raise MessageError("one of its fields is missing or malformed")
    found["rank"] = version + [found["sequence"]]
    return found


def for_heap(manifest: "dict[str, Any]", large_heap: bool) -> "dict[str, Any]":
    """The manifest with the `sha256`, `size` and `blocks` of the build for such a board."""
    chosen = manifest.copy()
    if large_heap:
        chosen.update(manifest.get(AS_WRITTEN, ()))
    return chosen


def bundle_name(manifest: "dict[str, Any]") -> str:
    """Named after its content, so that no cache serves one release's code for another's."""
    return "firmware-%s.bin" % manifest["sha256"][:16]


def file_blocks(size_bytes: int) -> int:
    """What a file takes on littlefs, which keeps a few pointers in each block."""
    return size_bytes // (BLOCK_BYTES - 16) + 1


def is_chosen(manifest: "dict[str, Any]", device_id: str) -> bool:
    """Whether a device is in the release's share. Each release draws its first homes anew."""
    digest = sha256(("%s %d" % (device_id, manifest["sequence"])).encode()).digest()
    return bool(int.from_bytes(digest[:3], "big") % 100 < manifest["share_percent"])


def _is_bundle(fields: object) -> bool:
    return (
        isinstance(fields, dict)
        and isinstance(fields.get("sha256"), str)
        and type(fields.get("size")) is type(fields.get("blocks")) is int
    )
