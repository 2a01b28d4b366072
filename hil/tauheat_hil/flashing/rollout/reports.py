"""Each device's last report. Anyone can send one, so only text of a strict form is taken."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl

from tauheat import InputError
from tauheat_fw.update.manifest import FILE
from tauheat_hil.flashing.rollout.log_files import lines, log_files
from tauheat_hil.flashing.rollout.log_formats import LineReader, LoggedRequest

REPORT_FORMAT = 1
MAX_DEVICES = 200_000
MAX_FAULTS = 400_000  # of all devices together
MAX_QUERY_CHARACTERS = 1000
_FAULT = "[a-z0-9_.-]{1,40}"
_FIELDS = {
    "id": re.compile("[0-9a-f]{2,32}"),
    "version": re.compile(r"[0-9]{1,5}\.[0-9]{1,5}\.[0-9]{1,5}"),
    "sequence": re.compile("[0-9]{1,11}"),
    "faults": re.compile(f"({_FAULT}(,{_FAULT})*)?"),
    "prices_until": re.compile("[0-9]{0,10}"),
}
# What a line can be, beside a request for something else.
KINDS = ("reports", "without_report", "malformed_reports", "newer_reports", "unread_lines")


class DeviceReport(NamedTuple):
    """Of two, the greater is the later one, whichever file is read first."""

    time_s: int
    rank: tuple[int, ...]  # the version's three numbers, and the sequence
    prices_until_s: int  # 0 for none
    faults: tuple[str, ...]


@dataclass
class ReportLog:
    """What the logs hold. `first_places` has the file and line of the first of each kind."""

    devices: dict[str, DeviceReport] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    first_places: dict[str, str] = field(default_factory=dict)
    start_s: int = 0
    end_s: int = 0
    _faults: int = 0

    def read(self, path: Path) -> None:
        reader, unread, has_requests = LineReader(), self.counts["unread_lines"], False
        for number, raw in enumerate(lines(path), 1):
            line = raw and raw.strip()
            if line is not None and (not line or reader.is_directive(line)):
                continue
            request = reader.request(line) if line else None
            has_requests = has_requests or request is not None
            if kind := self._take(request) if request else "unread_lines":
                self.counts[kind] += 1
                self.first_places.setdefault(kind, f"{path}, line {number}")
                self._check_limits(path, number)
        if not has_requests and self.counts["unread_lines"] > unread:
            raise InputError(
                f"{path}: no line has a time and a request. Give the access logs of nginx, Apache, "
                "Caddy, S3, CloudFront or Python's http.server, plain or in gzip"
            )

    def _take(self, request: LoggedRequest) -> str | None:
        """Returns which of `KINDS` it is."""
        self.start_s = min(self.start_s or request.time_s, request.time_s)
        self.end_s = max(self.end_s, request.time_s)
        path, _, query = request.address.partition("?")
        if path.rpartition("/")[2] != FILE:
            return None
        if len(query) > MAX_QUERY_CHARACTERS:
            return "malformed_reports"
        fields = dict(parse_qsl(query.lower(), keep_blank_values=True))
        if "report" not in fields:
            return "without_report"
        if fields["report"] != str(REPORT_FORMAT):
            newer = fields["report"].isdecimal() and int(fields["report"]) > REPORT_FORMAT
            return "newer_reports" if newer else "malformed_reports"
        if not all(key in fields and form.fullmatch(fields[key]) for key, form in _FIELDS.items()):
            return "malformed_reports"
        rank = *map(int, fields["version"].split(".")), int(fields["sequence"])
        faults = tuple(sorted(set(fields["faults"].split(",")) - {""}))
        report = DeviceReport(request.time_s, rank, int(fields["prices_until"] or 0), faults)
        last = self.devices.get(fields["id"])
        if last is None or report > last:
            self.devices[fields["id"]] = report
            self._faults += len(faults) - (len(last.faults) if last else 0)
        return "reports"

    def _check_limits(self, path: Path, number: int) -> None:
        if len(self.devices) > MAX_DEVICES or self._faults > MAX_FAULTS:
            raise InputError(
                f"{path}, line {number}: the logs name more than {MAX_DEVICES:,} devices or "
                f"{MAX_FAULTS:,} faults. If reports were forged, filter their lines out first"
            )


def read_reports(paths: Iterable[Path]) -> ReportLog:
    log, files = ReportLog(), log_files(paths)
    for path in files:
        log.read(path)
    if not log.end_s:
        others = f", nor do the {len(files) - 1} other file(s)" if len(files) > 1 else ""
        raise InputError(f"{files[0]}: it holds no request{others}")
    return log
