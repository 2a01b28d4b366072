"""Asking until the answers are valid."""

from collections.abc import Collection
from pathlib import Path

import click

from tauheat import InputError
from tauheat_fw.settings.fields import SettingsError
from tauheat_hil.flashing.changes import Document, merge, resolve
from tauheat_hil.flashing.checks import PLACEHOLDER, check
from tauheat_hil.flashing.questions import TOPICS


def interview(document: Document, topics: Collection[str], machine: str) -> list[Document]:
    """The changes to `document` on these topics, in order. Each is checked as it is given."""
    answers = []
    for topic in (topic for topic in TOPICS if topic in topics):
        while True:
            try:
                changes = resolve(TOPICS[topic](document), Path())
                check(PLACEHOLDER | merge(document, changes), machine)
                break
            except (SettingsError, InputError) as error:
                click.echo(f"Not valid: {error}. Try again, or leave with Ctrl-C.", err=True)
        document = merge(document, changes)
        answers.append(changes)
    return answers
