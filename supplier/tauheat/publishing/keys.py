"""The supplier's keys: one master key that devices know, and signing keys that it endorses."""

import json
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from joserfc import jws as jose
from joserfc.jwk import RSAKey

from tauheat.publishing.files import read_small_file
from tauheat.support.errors import InputError, TauheatError
from tauheat_core import jws
from tauheat_core.message import ENDORSEMENT_TYPE, FORMAT, read_endorsement

PRIVATE_FILE = "private.pem"
PUBLIC_FILE = "public.pem"
# The endorsement follows the key in its file, so that no copy of a signing key can lack it.
_ENDORSEMENT_LABEL = b"Tauheat endorsement: "
_MASTER_LABEL = b"Tauheat master key: "
_NOTE_FILE = "signing-key.txt"
_NOTE = "This is a signing key. Devices and `tauheat check` need the master key's public.pem.\n"


@dataclass(frozen=True)
class Signer:
    """A private key. The master key has generation 0 and no endorsement."""

    key: RSAKey
    master_key: bytes
    generation: int = 0
    endorsement: str | None = None

    def sign(self, kind: str, payload: Mapping[str, object]) -> str:
        text = json.dumps({"format": FORMAT, **payload}, separators=(",", ":"), allow_nan=False)
        return jose.serialize_compact({"alg": "RS256", "typ": kind}, text, self.key)


def create_key(folder: Path, master: Path | None = None) -> None:
    """Write a new pair of keys: a master key, or a signing key endorsed by `master`."""
    key = rsa.generate_private_key(jws.EXPONENT, 8 * jws.MIN_KEY_BYTES)
    pem = serialization.Encoding.PEM
    files = {
        PRIVATE_FILE: key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        ),
        PUBLIC_FILE: key.public_key().public_bytes(
            pem, serialization.PublicFormat.SubjectPublicKeyInfo
        ),
    }
    if master:
        files[PRIVATE_FILE] += _endorse(_modulus(key.public_key(), folder), master)
        files[_NOTE_FILE] = _NOTE.encode()
    _write_new(folder, files)


def read_signer(path: Path) -> Signer:
    path = path / PRIVATE_FILE if path.is_dir() else path
    text = read_small_file(path)
    try:
        key = serialization.load_pem_private_key(text, None)
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        raise InputError(
            f"{path}: not a private key without a passphrase; give keygen's {PRIVATE_FILE}"
        ) from error
    modulus = _modulus(key.public_key(), path)
    assert isinstance(key, rsa.RSAPrivateKey)
    endorsement = _labelled(text, _ENDORSEMENT_LABEL)
    if endorsement is None:
        return Signer(RSAKey.import_key(key), modulus)
    try:
        master_key = jws.read_key(_labelled(text, _MASTER_LABEL) or "")
        generation, endorsed = read_endorsement(endorsement, master_key)
    except jws.MessageError as error:
        raise InputError(f"{path}: the endorsement after the key is not valid: {error}") from error
    if endorsed != modulus:
        raise InputError(f"{path}: the endorsement after the key is that of another key")
    return Signer(RSAKey.import_key(key), master_key, generation, endorsement)


def read_master_key(path: Path) -> bytes:
    """The public half of the master key, which is all that a reader of messages needs."""
    path = path / PUBLIC_FILE if path.is_dir() else path
    text = read_small_file(path)
    if path.name == PUBLIC_FILE and path.with_name(_NOTE_FILE).exists():
        raise InputError(f"{path}: this is a signing key; give the master key's {PUBLIC_FILE}")
    try:
        return _modulus(serialization.load_pem_public_key(text), path)
    except (ValueError, UnsupportedAlgorithm) as error:
        raise InputError(f"{path}: not a public key; give keygen's {PUBLIC_FILE}") from error


def device_key(path: Path) -> str:
    """The master key as a device's settings hold it."""
    return jws.encode(read_master_key(path)).decode()


def _endorse(key: bytes, master_path: Path) -> bytes:
    master = read_signer(master_path)
    if master.endorsement:
        raise InputError(f"{master_path}: this is a signing key; only the master key can endorse")
    # The time orders the generations with no counter to keep, or to restore from an old backup.
    payload = {"generation": time.time_ns() // 1_000_000, "key": jws.encode(key).decode()}
    endorsement = master.sign(ENDORSEMENT_TYPE, payload).encode()
    lines = (_MASTER_LABEL, jws.encode(master.master_key), _ENDORSEMENT_LABEL, endorsement)
    return b"%s%s\n%s%s\n" % lines


def _labelled(text: bytes, label: bytes) -> str | None:
    for line in text.splitlines():
        if line.startswith(label):
            return line.removeprefix(label).strip().decode(errors="replace")
    return None


def _modulus(key: object, path: Path) -> bytes:
    if isinstance(key, rsa.RSAPublicKey) and key.key_size in (2048, 3072, 4096):
        numbers = key.public_numbers()
        if numbers.e == jws.EXPONENT:
            return numbers.n.to_bytes(key.key_size // 8)
    raise InputError(f"{path}: not an RSA key of 2048, 3072 or 4096 bits with exponent 65537")


def _write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    """Create all the files or none. The private key is never open to others, even briefly."""
    created: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            mode = 0o600 if name == PRIVATE_FILE else 0o644
            descriptor = os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
            created.append(folder / name)
            with open(descriptor, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(descriptor)
    except OSError as error:
        for path in created:
            path.unlink()
        if isinstance(error, FileExistsError):
            raise InputError(
                f"{error.filename}: exists already and is never overwritten; choose another folder"
            ) from error
        raise TauheatError(f"{folder}: cannot write: {error.strerror}") from error
