"""Telling the user of choices, for readers whose result has no place for notes."""

import logging

from tauheat.readers.tables import Table


def log_notes(table: Table) -> None:
    """Unless logging is set up otherwise, the notes go to standard error."""
    for note in table.notes:
        logging.getLogger("tauheat").warning("Note: %s", note)
