"""Failures that the user can put right. The command line prints them without a traceback."""


class TauheatError(Exception):
    """Something outside the input went wrong: a solver, a server, a device or the disk."""

    exit_code = 1


class InputError(TauheatError):
    """A file or an option is wrong. The message names the file, the place and the cause."""

    exit_code = 2


class NotPublishedError(InputError):
    """The prices asked for are not out yet, so trying again later may work."""

    exit_code = 3


class HeldError(TauheatError):
    """The daily job held back prices that look wrong. The message says how to overrule it."""

    exit_code = 4
