"""ENTSO-E's XML piece by piece, so that years of it never stand in memory as one tree."""

import re
from collections.abc import Collection, Iterator
from typing import cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables.table import quoted

_BLOCK = 1 << 16
_ROOTS = ("Publication_MarketDocument", "Acknowledgement_MarketDocument")


def elements(
    text: str, request: PriceRequest, names: Collection[str]
) -> Iterator[tuple[str, Element]]:
    """The root's children with these names, without namespaces. Documents may follow each other."""
    first = re.search(r"<(?![?!])(?:\w+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?-->", "", text[:_BLOCK]))
    if not first or first[1] not in _ROOTS:
        root = first[1] if first else ""
        kind = "a web page" if root.lower() == "html" else f"XML with the root {quoted(root)}"
        raise request.error(f"is {kind}, not ENTSO-E's prices; download them as XML or CSV")
    # Entities can only be declared in a DOCTYPE, so without one none can expand or fetch.
    if "<!DOCTYPE" in text:
        raise request.error("has a DOCTYPE, which ENTSO-E's documents never have")
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    depth = 0
    try:
        for block in _as_one_document(text):
            parser.feed(block)
            for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
                depth += 1 if event == "start" else -1
                if event == "end":
                    element.tag = element.tag.rpartition("}")[2]
                    if depth == 2:
                        if element.tag in names:
                            yield element.tag, element
                        element.clear()
        parser.close()
    except ParseError as error:
        raise request.error(
            f"line {error.position[0]}: the XML is broken or cut off ({str(error).split(':')[0]})"
        ) from error


def _as_one_document(text: str) -> Iterator[str]:
    yield "<documents>"
    begin = 0
    while begin < len(text):
        end = text.find(">", begin + _BLOCK) + 1 or len(text)
        yield re.sub(r"<\?xml\s[^>]*\?>", "", text[begin:end])
        begin = end
    yield "</documents>"
