"""TLS with the server's certificate verified against authorities.bin.

Memory holds a root or two, not the whole file. So the first handshake with a host trusts none: it
fails, having shown which names the host's chain mentions. The next loads the roots of those names.
"""

import struct

import tls

from tauheat_fw.net.job import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.address import Address
    from tauheat_fw.net.tcp import Connection
    from tauheat_fw.net.wifi import WifiLink

FILE = "authorities.bin"
_FORMAT = b"TAUHEAT-CA\x01"
_MAX_ROOTS = 3
_roots: "dict[str, list[tuple[int, int]]]" = {}  # by host: offset and size in the file


async def open_verified(
    connection: "Connection", link: "WifiLink", ip: str, address: "Address", greeting: bytes
) -> None:
    if link.device.clock.now_s() is None:
        raise NetError("certificates cannot be checked until the time is known")
    host = address.host
    for retry in (True, False):
        trusted = _roots.get(host, [])
        chain: "list[bytes]" = []
        connection.connect(ip, address.port, _context(trusted, chain), host)
        try:
            await connection.write(greeting)
            chain.clear()
            return
        except (OSError, ValueError) as error:
            connection.close()
            if not chain:
                raise
            _roots[host] = _roots_named_in(chain)
            if not _roots[host]:
                raise NetError(f"the certificate of {host} is from no authority in {FILE}")
            if not retry or _roots[host] == trusted:
                raise NetError(f"the certificate of {host} is refused: {str(error).strip()}")


def _context(roots: "list[tuple[int, int]]", chain: "list[bytes]") -> "Any":
    def note(certificate: memoryview, depth: int) -> int:
        if len(chain) < 2:  # those nearest the root come first
            chain.append(bytes(certificate))
        return 0  # leaves the library's verdict as it is

    context: "Any" = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
    context.verify_mode = tls.CERT_REQUIRED
    context.verify_callback = note
    with _authorities() as file:
        for offset, size in roots:
            file.seek(offset)
            context.load_verify_locations(file.read(size))
    return context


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
