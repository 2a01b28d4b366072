"""Questions of the kinds that several topics ask."""

from typing import Any

import click

_NONE = ("", "-", "none", "no")


def number(question: str, default: float | None) -> float:
    shown = None if default is None else f"{default:g}"
    return float(click.prompt(question, shown, value_proc=_decimal))


def optional_number(question: str, default: float | None) -> float | bool:
    """False, which removes a setting, for the answer `none`."""

    def read(answer: str) -> float | bool:
        return False if answer.strip().lower() in _NONE else _decimal(answer)

    shown = "none" if default is None else f"{default:g}"
    answer: float | bool = click.prompt(question, shown, value_proc=read)
    return answer


def optional_text(question: str, default: str | None) -> str | bool:
    """False, which removes a setting, for the answer `none`."""
    answer = str(click.prompt(question, default or "none")).strip()
    return False if answer.lower() in _NONE else answer


def secret(question: str) -> str:
    return str(click.prompt(question, "", hide_input=True, show_default=False))


def login(old: dict[str, Any]) -> tuple[str, str]:
    username = click.prompt("User name at the broker", old.get("username", ""))
    return username, secret("Password at the broker") if username else ""


def _decimal(answer: Any) -> float:
    try:
        return float(str(answer).replace(",", "."))
    except ValueError:
        raise click.BadParameter("give a number") from None
