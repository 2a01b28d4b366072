"""The certificate authorities that TLS connections trust, here and on a device."""

import ssl
import struct
import warnings
from pathlib import Path

import certifi
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from tauheat.publishing.files import read_small_file
from tauheat.support.errors import InputError

_DEVICE_FORMAT = b"TAUHEAT-CA\x01"
# The whole of Mozilla's list would take minutes to send over a serial line.
_COMMON_ROOTS = (
    *("ISRG Root", "Amazon Root CA", "Starfield Services", "GTS Root", "GlobalSign Root"),
    *("DigiCert Global", "DigiCert TLS", "USERTrust", "Sectigo Public Server", "HARICA TLS"),
    *("Go Daddy Root", "SSL.com TLS", "T-TeleSec GlobalRoot Class 2"),
)


def tls_context(ca: Path | None) -> ssl.SSLContext:
    """Trusts the certificates of a PEM file, or else the usual public authorities."""
    if ca is None:
        return ssl.create_default_context(cafile=certifi.where())
    roots = b"".join(root.public_bytes(Encoding.DER) for root in _certificates(ca))
    return ssl.create_default_context(cadata=roots)


def device_authorities(pem: Path | None = None) -> bytes:
    """A device's authorities.bin: the certificates of a PEM file, or else common public roots.

    Each certificate follows its subject, so that the device finds a root without parsing any.
    """
    records = [_DEVICE_FORMAT]
    with warnings.catch_warnings(action="ignore"):  # some old roots bend today's rules
        for root in _certificates(pem or Path(certifi.where())):
            if pem or any(name in root.subject.rfc4514_string() for name in _COMMON_ROOTS):
                subject, der = root.subject.public_bytes(), root.public_bytes(Encoding.DER)
                records.append(struct.pack(">HH", len(subject), len(der)) + subject + der)
    return b"".join(records)


def _certificates(path: Path) -> list[x509.Certificate]:
    try:
        return x509.load_pem_x509_certificates(read_small_file(path))
    except ValueError as error:
        raise InputError(f"{path}: holds no certificates in PEM form") from error
