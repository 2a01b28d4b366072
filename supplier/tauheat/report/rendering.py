"""Filling in a page's template."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tauheat.report.drawing import SIDE


def rendered(template: str, **content: object) -> bytes:
    page = _environment().get_template(template).render(content)
    return page.encode(errors="replace")  # a file's name need not be valid Unicode


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # a page is rendered once, so compiling quickly matters more
    )
    environment.globals["side"] = SIDE
    return environment
