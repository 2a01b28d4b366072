"""Does the result hold for other fleets: smaller, larger, or known only by a sample?"""

from dataclasses import replace

from tauheat.ideal.pricing.tau import tau_method
from tauheat.model.fleet import generate_fleet
from tauheat.studies.cases import HEATERS, Case
from tauheat.studies.finding import Finding, mean, mean_and_range

_SIZES = (5, 20, HEATERS, 200, 5000)
_FLEETS_PER_CASE = 10
_OTHER_SEEDS = 1000  # added to a case's own


def study(cases: list[Case]) -> list[Finding]:
    return [_sizes(cases), _many_fleets(cases[0], _FLEETS_PER_CASE * len(cases))]


def _sizes(cases: list[Case]) -> Finding:
    rows = [["Heaters", "Algorithm 1", "best", "Floor", f"Priced for {HEATERS} others"]]
    for size in _SIZES:
        sized = [
            c if size == HEATERS else c.with_fleet(generate_fleet(size, c.seed)) for c in cases
        ]
        others = [c.with_fleet(generate_fleet(size, c.seed + _OTHER_SEEDS)) for c in cases]
        rows.append(
            [
                f"{size:,}",
                mean_and_range(case.error_by(tau_method) for case in sized),
                mean_and_range(case.error_percent for case in sized),
                mean(case.floor_percent for case in sized),
                mean(fleet.error_under(c.price) for fleet, c in zip(others, cases, strict=True)),
            ]
        )
    text = (
        "The error by the size of the fleet, with its range over the cases. In the last column "
        f"the supplier does not know the fleet, and prices {HEATERS} other heaters of its kind."
    )
    return Finding("Many fleets", text, rows)


def _many_fleets(case: Case, fleets: int) -> Finding:
    errors = sorted(
        replace(case, method=tau_method).with_fleet(generate_fleet(HEATERS, seed)).error_percent
        for seed in range(fleets)
    )
    shares = {"Best": 0, "Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75, "Worst": 1}
    row = [f"{errors[round(share * (fleets - 1))]:.1f}" for share in shares.values()]
    text = f"The error of Algorithm 1 for {fleets} fleets on one day, {case.day}."
    return Finding("The luck of the fleet", text, [list(shares), row])
