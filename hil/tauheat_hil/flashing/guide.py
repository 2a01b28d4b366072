"""Asking until the answers are good."""

from collections.abc import Collection
from pathlib import Path

import click

from tauheat import InputError
from tauheat_fw.settings.config import SettingsError
from tauheat_hil.flashing.checks import check
from tauheat_hil.flashing.questions import TOPICS
from tauheat_hil.flashing.wishes import Document, merge, resolve

# Stands in for the topics that are still to come, so that each can be checked at once.
_UNANSWERED: Document = {
    "tank": {"volume_l": 100, "power_kw": 0.2, "standby_kwh_per_day": 1},
    "board": {"relay_pin": 16, "sensor_pin": 4, "relay_rating_a": 100},
    "sensors": [{"height": 0.5}],
}


def interview(document: Document, topics: Collection[str], original_esp32: bool) -> Document:
    """The document, changed by the answers on these topics."""
    for topic in (topic for topic in TOPICS if topic in topics):
        while True:
            try:
                answered = merge(document, resolve(TOPICS[topic](document), Path()))
                check(_UNANSWERED | answered, original_esp32)
                break
            except (SettingsError, InputError) as error:
                click.echo(f"That will not do: {error}. Once more, or Ctrl-C to leave.", err=True)
        document = answered
    return document
