"""From a path to text, whatever encoding the file was saved in."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tauheat.readers.tables.limits import MAX_BYTES
from tauheat.support.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ZIP, OLD_WORKBOOK, GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_OTHER_KINDS = {
    GZIP: "compressed with gzip; unpack it first",
    b"%PDF": "a PDF document; export the table as .xlsx or CSV",
}
_CODE_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950")
_BLOCK = 1 << 20
SIZE_LIMIT = f"the limit of {MAX_BYTES // 10**6} MB"
SAMPLE_BYTES = 200_000
_WESTERN = bytes(range(128, 256)).decode("cp1252", "replace")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_FENCE = re.compile(r"\A\s*```\w*[ \t]*$", re.MULTILINE)


@dataclass(frozen=True)
class Document:
    """A file's text or, for a workbook, its bytes."""

    source: str
    text: str = ""
    workbook: bytes = b""
    notes: tuple[str, ...] = ()


def load(path: Path) -> Document:
    path, source = Path(path), str(path)
    try:
        with path.open("rb") as file:
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"{path}: the file is larger than {SIZE_LIMIT}")
            raw = b"".join(limited(iter(lambda: file.read(_BLOCK), b""), source))  # or a pipe
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from error
    if raw.startswith((ZIP, OLD_WORKBOOK)):
        return Document(source, workbook=raw)
    guesses: list[str] = []
    text = "".join(text_blocks(io.BufferedReader(io.BytesIO(raw), SAMPLE_BYTES), source, guesses))
    notes = [
        f"{source}: not UTF-8; letters were read as {page}. If wrong, save it as UTF-8"
        for page in guesses[:1]
    ]
    return Document(source, text, notes=tuple(notes))


def limited(pieces: Iterable[Any], source: str) -> list[Any]:
    """For what is held in memory."""
    kept, size = [], 0
    for piece in pieces:
        kept.append(piece)
        if (size := size + len(piece)) > MAX_BYTES:
            raise InputError(f"{source}: the file is larger than {SIZE_LIMIT}")
    return kept


def text_blocks(file: io.BufferedReader, source: str, guesses: list[str]) -> Iterator[str]:
    """The text in blocks that end with a line. A code page that is guessed joins `guesses`."""
    sample = file.peek(SAMPLE_BYTES)
    for signature, kind in _OTHER_KINDS.items():
        if sample.startswith(signature):
            raise InputError(f"{source}: the file is {kind}")
    wide = _wide_encoding(sample)
    page = "" if wide else _other_alphabet(sample)
    guesses += [page] if page else []
    errors = "strict" if wide else "replace" if page else "surrogateescape"
    reader = io.TextIOWrapper(file, wide or page or "utf-8", errors)
    fenced = begun = False
    try:
        while text := reader.read(_BLOCK) + reader.readline(_BLOCK):
            text = _cleaned(text, guesses)
            if not begun:
                if len(_CONTROL.findall(text[:2000])) > len(text[:2000]) / 50:
                    raise InputError(f"{source}: the file is neither text nor a workbook")
                text, fences = _FENCE.subn("", text)
                fenced = bool(fences)
            if fenced and text.rstrip().endswith("```"):
                text = text.rstrip().removesuffix("```")
            begun = begun or bool(text.strip())
            if begun:
                yield text
    except UnicodeError as error:
        raise InputError(
            f"{source}: the text is not valid {wide.upper()}; is the file cut off?"
        ) from error
    finally:
        reader.close()
    if not begun:
        raise InputError(f"{source}: the file is empty")


def _cleaned(text: str, guesses: list[str]) -> str:
    if not text.isascii():
        # Byte by byte, so that one pasted letter does not spoil a file that is otherwise UTF-8.
        text, count = _ESCAPED_BYTE.subn(lambda byte: _WESTERN[ord(byte[0]) - 0xDC80], text)
        guesses += ["cp1252"] if count and not guesses else []
    # Downloads that were joined have byte-order marks in the middle too.
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")


def _wide_encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:200]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 4 > head[others::2].count(0):
            return encoding
    return ""


def _other_alphabet(sample: bytes) -> str:
    """Western accents stand alone between plain letters; other alphabets come in runs."""
    if sample.isascii():
        return ""
    foreign = "".join(_ESCAPED_BYTE.findall(sample.decode("utf-8", "surrogateescape")))
    runs = re.findall(rb"[\x80-\xff]{3,}", sample)
    high = len(re.findall(rb"[\x80-\xff]", sample))
    if not runs or len(foreign) < high / 3:
        return ""
    from charset_normalizer import from_bytes

    words = re.findall(rb"[\x80-\xff][^,;\t\r\n]*", sample)
    best = from_bytes(b" ".join(words), cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else ""
