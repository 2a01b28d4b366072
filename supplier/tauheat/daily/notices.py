"""What the job says on its way. Unless logging is set up otherwise, it goes to standard error."""

import logging

_LOGGER = logging.getLogger("tauheat")


def note(text: str) -> None:
    _LOGGER.warning("Note: %s", text)


def warn(text: str) -> None:
    _LOGGER.warning("Warning: %s", text)
