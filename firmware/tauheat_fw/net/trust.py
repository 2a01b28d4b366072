"""The authorities that a server's certificate is verified against, from authorities.bin.

Memory holds a root or two, not the whole file. So the first handshake with a host trusts none: it
fails, having shown which names the host's chain mentions. The next loads the roots of those names.
"""

import struct

import tls

from tauheat_fw.net.job import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FILE = "authorities.bin"
_FORMAT = b"TAUHEAT-CA\x01"
_MAX_ROOTS = 3
_roots: "dict[str, list[tuple[int, int]]]" = {}  # by host: offset and size in the file


def learn_roots(host: str, chain: "list[bytes]") -> bool:
    """After a failed handshake. Returns whether the next will trust other roots than this one."""
    trusted, _roots[host] = _roots.get(host, []), _roots_named_in(chain)
    if not _roots[host]:
        raise NetError(f"the certificate of {host} is from no authority in {FILE}")
    return _roots[host] != trusted


def context(host: str, chain: "list[bytes]") -> "Any":
    """For a handshake, which notes the certificates that it sees in `chain`."""

    def note(certificate: memoryview, depth: int) -> int:
        if len(chain) < 2:  # those nearest the root come first
            chain.append(bytes(certificate))
        return 0  # leaves the library's verdict as it is

    found: "Any" = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
    found.verify_mode = tls.CERT_REQUIRED
    found.verify_callback = note
    with _authorities() as file:
        for offset, size in _roots.get(host, ()):
            file.seek(offset)
            found.load_verify_locations(file.read(size))
    return found


def _roots_named_in(chain: "list[bytes]") -> "list[tuple[int, int]]":
    found: "list[tuple[int, int]]" = []
    with _authorities() as file:
        while len(found) < _MAX_ROOTS:
            sizes = file.read(4)
            if len(sizes) < 4:
                break
            subject_size, size = struct.unpack(">HH", sizes)
            subject = file.read(subject_size)
            if any(subject in certificate for certificate in chain):
                found.append((file.tell(), size))
            file.seek(size, 1)
    return found


def _authorities() -> "Any":
    try:
        file = open(FILE, "rb")  # noqa: SIM115
    except OSError:
        raise NetError(FILE + " is missing; run `tauheat flash` again")
    if file.read(len(_FORMAT)) != _FORMAT:
        file.close()
        raise NetError(FILE + " is damaged, or for newer firmware")
    return file
