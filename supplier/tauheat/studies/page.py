"""`tauheat study`: asking the chosen questions and writing their answers on one page."""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from tauheat.studies.cases import HEATERS, Case
from tauheat.support.atomic import write_files

PAGE = "study.md"


def run_studies(
    cases: list[Case], names: Sequence[str], folder: Path, on_step: Callable[[], None]
) -> str:
    """Write the page and return it. `on_step` is called after each question."""
    write_files(folder, {})  # a folder that cannot be made is refused before minutes of work
    tariff = cases[0].tariff
    parts = [
        "# The paper's open questions\n\n"
        f"Means over synthetic fleets, one for each of these days: "
        f"{', '.join(str(case.day) for case in cases)}.\nUnless a table says otherwise: {HEATERS} "
        f"heaters, hourly slots, a day alone, --method best, {tariff.min_price:g} to "
        f"{tariff.max_price:g} ct/kWh with {tariff.decimals} decimals.\nErrors are Eq. 18, in %.\n"
    ]
    for name in names:
        findings = import_module(f"tauheat.studies.questions.{name}").study(cases)
        parts += [finding.markdown() for finding in findings]
        on_step()
    page = "\n".join(parts)
    write_files(folder, {PAGE: page})
    return page
