"""The job's message file and broker, and keeping the folder's records true to them."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

from tauheat.daily.folder import IN_FORCE, RECORD_FILE, DayState, JobFolder, JobRecord
from tauheat.daily.notices import note, warn
from tauheat.daily.settings import JobSettings
from tauheat.model.days import day_span_s
from tauheat.publishing import publisher
from tauheat.publishing.archive import SignedMessage
from tauheat.publishing.broker import Broker
from tauheat.publishing.keys import read_signer
from tauheat.publishing.openadr import OpenAdrExport
from tauheat.publishing.record import PublishedPrices
from tauheat.publishing.runs import read_run
from tauheat.support.errors import InputError, TauheatError

_DAYS_IN_MESSAGE = 2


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
        message = publisher.message_in(self._out, self._signer)
        return message.record if message else PublishedPrices()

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

    def recover(self, folder: JobFolder, today: date) -> None:
        """Undo what a kill or a lost message file has left, before a job for `today` begins."""
        if publisher.restore(self._out, self._signer):
            note(f"{self._out} was empty or out of date, and is restored from its archive")
        elif not publisher.message_in(self._out, self._signer):
            self._publish_again(folder, today)
        self.record_states(folder)

    def _publish_again(self, folder: JobFolder, today: date) -> None:
        """Without an archive, the runs are the only record of what devices still need."""
        since = min(today, datetime.now(self._settings.timezone).date()) - timedelta(days=1)
        for day in [day for day in folder.run_days() if day >= since][-_DAYS_IN_MESSAGE:]:
            run = folder.run(day)
            with suppress(TauheatError):  # the day's own publishing reports the same fault
                is_known = day < today or (run / RECORD_FILE).exists()
                if is_known and JobRecord.read(run).state in IN_FORCE:
                    publisher.publish(run, self._key, self._out)
                    note(f"{self._out} held no message, so {day} is published again from {run}")

    def record_states(self, folder: JobFolder) -> None:
        """Record what has been published or withdrawn, by this job, a killed one, or by hand."""
        if not (message := publisher.message_in(self._out, self._signer)):
            return
        published, timezone = message.record, self._settings.timezone
        pending, runs = folder.pending_days(), folder.run_days()
        for day in sorted({*pending, *runs}):
            begin_s, end_s = day_span_s(day, timezone)
            if end_s <= published.start_s or begin_s >= published.end_s:
                continue
            run = folder.run(day) if day in runs else folder.pending(day)
            if self.holds(run):
                with suppress(InputError):  # reading the archive reports a damaged record
                    record = JobRecord.read(run)
                    state = _state(record.state, message, end_s)
                    if state != record.state:
                        replace(record, state=state).write(run)
                if day not in runs:
                    folder.commit(day)


def _state(state: DayState, message: SignedMessage, end_s: int) -> DayState:
    """Of a day whose prices the message has."""
    if message.record.withdrawn and message.signed_s < end_s:
        return DayState.WITHDRAWN
    if state == DayState.UNPUBLISHED:
        return DayState.PUBLISHED if message.signed_s < end_s else DayState.REPLAYED
    return state
