"""After going back: taking over from the failed release what the household would miss.

The loader has put the copies from before the trial in place, and the release's own files aside.
Of those, all that this code can read counts, except for what the release has learned.
"""

import json
import os

from tauheat_fw.control import stored_state
from tauheat_fw.keeper import LATCH, STATE
from tauheat_fw.storage.log import stored_lines
from tauheat_fw.storage.store import CHANGE, MARK, Store
from tauheat_fw.update import slots
from tauheat_fw.update.settings import undo_moves

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.platform import Storage
    from tauheat_fw.settings.values import Settings

    Parser = Callable[[dict[str, Any], bool], Settings]


def take_over(
    store: "Storage", document: "dict[str, Any]", record: "slots.Record", parse: "Parser"
) -> "dict[str, Any]":
    """Returns the settings. A power cut at any moment only has this done again."""
    if not slots.exists(slots.FAILED_STATE) and record.get("said"):
        return document
    failed = Store(".", slots.FAILED_STATE)
    try:
        names = os.listdir(slots.FAILED_STATE)
    except OSError:
        names = []
    for name in names:
        if name != LATCH and "." not in name:
            _take_record(store, name, failed.load(name))
    document = _take_settings(store, document, record, parse)
    text = "went back from " + slots.label(record["candidate"])
    for line in reversed(stored_lines(failed)):
        said = line.partition(" ")[2]
        if said.startswith("trying release"):
            break
        if "crashed: " in said or "failed: " in said:
            text += ", which last said: " + said[:120]
            break
    slots.save(record, said=text)
    slots.clear_up()
    return document


def _take_record(store: "Storage", name: str, data: "bytes | None") -> None:
    """Each record begins with its format."""
    kept = store.load(name)
    if data and kept and name == STATE:
        try:
            store.save(name, stored_state.with_mode_of(data, kept), MARK)
        except ValueError:
            pass
    elif data and (not kept or data[0] == kept[0]):
        store.save(name, data, MARK)


def _take_settings(
    store: "Storage", kept: "dict[str, Any]", record: "slots.Record", parse: "Parser"
) -> "dict[str, Any]":
    try:
        with open(slots.FAILED_SETTINGS) as file:
            document: "dict[str, Any]" = json.load(file)
        undo_moves(document, kept, record.get("moved") or {})
        if document == kept:
            return kept
        known = record.get("known") or ()
        if all(name + "_settings" in known for name in parse(document, False).problems):
            return document if store.save_settings(document, CHANGE) else kept
    except MemoryError:  # which says nothing against them
        raise
    except Exception:
        pass
    return kept
