"""The state of a rollout, as `tauheat rollout --json` prints it. docs/rollout.md has its keys."""

from collections import defaultdict
from typing import Any

from tauheat_fw.update.slots import label
from tauheat_hil.flashing.rollout.reports import KINDS, DeviceReport, ReportLog

FORMAT = 1


def summarise(log: ReportLog, silent_hours: int) -> dict[str, Any]:
    devices = dict(sorted(log.devices.items()))
    silent = {name for name, it in devices.items() if log.end_s - it.time_s > 3600 * silent_hours}
    versions: dict[tuple[int, ...], list[str]] = defaultdict(list)
    faults: dict[str, list[str]] = defaultdict(list)
    for name, report in devices.items():
        versions[report.rank].append(name)
        for code in report.faults:
            faults[code].append(name)
    return {
        "format": FORMAT,
        "authenticated": False,
        "start_s": log.start_s,
        "end_s": log.end_s,
        "silent_hours": silent_hours,
        "counts": {kind: log.counts[kind] for kind in KINDS},
        "versions": [
            {
                "version": label(list(rank)),
                "devices": len(names),
                "with_faults": sum(bool(devices[name].faults) for name in names),
                "silent": len(silent.intersection(names)),
            }
            for rank, names in sorted(versions.items(), reverse=True)
        ],
        "faults": dict(sorted(faults.items(), key=lambda item: (-len(item[1]), item[0]))),
        # Against the report's own time: since then the device may well have fetched new prices.
        "prices_run_out": [n for n, it in devices.items() if 0 < it.prices_until_s <= it.time_s],
        "without_prices": [name for name, it in devices.items() if not it.prices_until_s],
        "silent": sorted(silent, key=lambda name: (devices[name].time_s, name)),
        "devices": {name: _device(report) for name, report in devices.items()},
    }


def _device(report: DeviceReport) -> dict[str, Any]:
    return {
        "reported_s": report.time_s,
        "version": label(list(report.rank)),
        "faults": report.faults,
        "prices_until_s": report.prices_until_s or None,
    }
