"""The job's message file and broker, and keeping the folder's records true to them."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tauheat.daily.folder import DayState, JobFolder, JobRecord
from tauheat.daily.notices import warn
from tauheat.daily.settings import JobSettings
from tauheat.model.days import day_span_s
from tauheat.publishing import publisher
from tauheat.publishing.broker import Broker
from tauheat.publishing.keys import read_signer
from tauheat.publishing.openadr import OpenAdrExport
from tauheat.publishing.record import PublishedPrices
from tauheat.publishing.runs import read_run
from tauheat.support.errors import InputError


class Outlet:
    """A wrong address or option is refused here, before any work."""

    def __init__(self, settings: JobSettings) -> None:
        options, self._settings = settings.publish, settings
        self._key, self._out = options["key"], options["out"]
        self._signer = read_signer(self._key)
        self._broker = Broker.at(options["mqtt"], options["ca"]) if options["mqtt"] else None
        self._openadr = options["openadr"] and OpenAdrExport(
            options["openadr"], options["program_id"], options["currency"].upper()
        )

    def published(self) -> PublishedPrices:
        return publisher.published_in(self._out, self._signer)

    def holds(self, run: Path) -> bool:
        """Whether the message file has this run's prices."""
        published = self.published()
        try:
            return published.holds(read_run(run)[0])
        except InputError:
            return False

    def publish(self, run: Path) -> str:
        receipt = publisher.publish(
            run,
            self._key,
            self._out,
            broker=self._broker,
            openadr=self._openadr,
            plausible_ct_kwh=self._settings.limits.plausible_ct_kwh,
        )
        for text in receipt.warnings:
            warn(text)
        return receipt.summary

    def record_states(self, folder: JobFolder) -> None:
        """Record what has been published or withdrawn, by this job, a killed one, or by hand."""
        published, timezone = self.published(), self._settings.timezone
        pending, runs = folder.pending_days(), folder.run_days()
        for day in sorted({*pending, *runs}):
            begin_s, end_s = day_span_s(day, timezone)
            if end_s <= published.start_s or begin_s >= published.end_s:
                continue
            run = folder.run(day) if day in runs else folder.pending(day)
            if self.holds(run):
                with suppress(InputError):  # reading the archive reports a damaged record
                    record = JobRecord.read(run)
                    state = self._state(record.state, published.withdrawn, end_s)
                    if state != record.state:
                        replace(record, state=state).write(run)
                if day not in runs:
                    folder.commit(day)

    def _state(self, state: DayState, withdrawn: bool, end_s: int) -> DayState:
        """Of a day whose prices the message has."""
        written_s = self._out.stat().st_mtime
        if withdrawn and written_s < end_s:
            return DayState.WITHDRAWN
        if state == DayState.UNPUBLISHED:
            return DayState.PUBLISHED if written_s < end_s else DayState.REPLAYED
        return state
