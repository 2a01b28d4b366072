"""The releases of a run: publishing them, their flaws, and which one should run at the end."""

from benchmarks.soak.device import calls
from benchmarks.soak.judge import Judge
from benchmarks.soak.releases import release_files
from benchmarks.soak.scenario import FLAWS, HOUR_S, Event
from benchmarks.soak.servers import Servers
from benchmarks.soak.timeline import Timeline, clock

_TO_GO_BACK_S = 3 * HOUR_S  # a flaw that shows later before the end is not held against it
_TRIALS = 3  # after so many upsets, a device may have given up on a genuine release


class Rollout:
    def __init__(self, timeline: Timeline, servers: Servers, judge: Judge) -> None:
        self._timeline, self._servers, self._judge = timeline, servers, judge
        self._broken: Event | None = None
        self._latest: Event | None = None
        self._sequence = 0
        self._mutant_runs = False
        self._shown_s: float | None = None  # since the broken release last took over
        self._upsets: int | None = None  # since the latest release was first fetched
        servers.on_download = self._see_download

    def publish(self, event: Event) -> None:
        self._latest, self._sequence, self._upsets = event, self._timeline.unix_s, None
        self._broken = event if event.what else self._broken
        self._servers.release = release_files(bool(event.what), self._sequence)

    def see_start(self) -> None:
        self._shown_s = self._shown_s if self._mutant_runs else None
        self._mutant_runs = False

    def see_upset(self) -> None:
        """A power cut, a crash or a shortage, any of which can fail a good release."""
        if self._upsets is not None:
            self._upsets += 1

    def effect(self, place: int, uptime_s: float) -> int:
        """What the broken release's flaw does at this place in its code."""
        assert self._broken
        self._mutant_runs = True
        flawed_place, effect = FLAWS[self._broken.what]
        if place != flawed_place or uptime_s < self._broken.span_s:
            return calls.SOUND
        # Heat that is withheld from a hot tank has not been missed yet.
        if self._shown_s is None and (effect != calls.WITHHOLDS or self._judge.is_heat_due()):
            self._shown_s = self._timeline.now_s
            self._timeline.note("the flaw shows: it " + self._broken.what)
        if place != calls.AT_PLAN:  # which is no reason to open the relay
            self._judge.see_cause()
        return effect

    def judge_end(self, running_sequence: int) -> None:
        shown_s = self._shown_s if self._mutant_runs else None
        if shown_s is not None and self._timeline.now_s > shown_s + _TO_GO_BACK_S:
            self._judge.fail(
                "broken release", f"it still runs; its flaw showed at {clock(shown_s)}"
            )
        is_due = self._latest and not self._latest.what and (self._upsets or 0) < _TRIALS
        if is_due and running_sequence != self._sequence:
            self._judge.fail("genuine release", "it has not arrived")

    def _see_download(self) -> None:
        self._upsets = self._upsets or 0
