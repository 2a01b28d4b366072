"""Looking at the supplier's release from time to time, and taking the step that follows from it."""

import asyncio

from tauheat_core.jws import MessageError
from tauheat_fw.capacity import DOWNLOAD_BYTES, NoRoom
from tauheat_fw.net import http
from tauheat_fw.net.job import NetError, jittered
from tauheat_fw.tasks import NETWORK
from tauheat_fw.update import download, slots, trial
from tauheat_fw.update.manifest import FILE, MAX_MANIFEST_BYTES, for_heap, is_chosen, read_manifest
from tauheat_fw.update.settings import with_moves

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.values import UpdateSettings
    from tauheat_fw.update.trial import UpdatedHeater

    Manifest = dict[str, Any]

REPORT_FORMAT = 1
LONGEST_WAIT_S = 3 * 3600  # for the end of the heating
_FIRST_DOWNLOAD_PAUSE_S = 300
_LONGEST_DOWNLOAD_PAUSE_S = 86400
_JUDGE_EVERY_S = 60
_AWAIT_HEAT_S = 900


class Updater:
    """With `downloading`, the device has started with its features paused, to fetch a release."""

    def __init__(
        self,
        network: "Network",
        settings: "UpdateSettings",
        heater: "UpdatedHeater",
        large_heap: bool,
        downloading: bool,
    ) -> None:
        self._job = network.job("updates", "Updates")
        self._network = network
        self._settings = settings
        self._heater = heater
        self._large_heap = large_heap
        self._downloading = downloading
        self._waiting_since_s: "int | None" = None  # an uptime

    async def run(self) -> None:
        # After a power cut a whole town starts at once.
        late = self._network.after_power_cut and not self._downloading
        await asyncio.sleep(jittered(1200 if late else 4))
        await self._job.repeat(120, 21600, self._attempt)

    async def _attempt(self) -> float:
        """Returns the seconds until the next."""
        try:
            return await self._network.tasks.in_turn(NETWORK, self._go_through_stages)
        finally:
            if self._downloading:
                self._heater.restart_when_idle(0)

    async def _go_through_stages(self) -> float:
        """None of them calls another, so that each has left the heap before the next comes."""
        token = await self._look()
        if not isinstance(token, bytes):
            return token
        manifest = self._consider(self._verified(token))
        if not (manifest and self._has_room_for_moves(manifest)):
            return jittered(self._settings.poll_s)
        wait_s = self._prepare(manifest)
        if wait_s is None:
            wait_s = await self._download(manifest)
        return wait_s or self._switch(manifest)

    async def _look(self) -> "bytes | float":
        """The signed manifest, or else the seconds until the next look."""
        job, heater, record = self._job, self._heater, slots.load()
        poll_s = jittered(self._settings.poll_s)
        if heater.restart_wanted:
            return poll_s
        if record["phase"] == "failed":
            job.working(record.get("said") or "went back")
            slots.save(record, phase="")
            return poll_s
        on_trial = record["phase"] == "trial"
        if on_trial:
            job.note("trying " + slots.label(record["candidate"]))
            if not trial.has_passed(heater, record):
                return _JUDGE_EVERY_S
        pieces: "list[bytes]" = []
        query, folder = FILE + self._report(record), self._settings.folder
        try:
            await http.get(self._network, folder, query, pieces.append, MAX_MANIFEST_BYTES)
        except NetError as error:
            if on_trial or not str(error).endswith("status 404"):
                raise
            job.working("no release is published")
            return poll_s
        return b"".join(pieces)

    def _report(self, record: "slots.Record") -> str:
        """docs/rollout.md describes it. It holds no temperature, energy or habit."""
        if not self._settings.report:
            return ""
        heater, rank = self._heater, slots.running_rank(record)
        faults, prices = ",".join(sorted(heater.report.faults)), heater.prices
        return (
            f"?report={REPORT_FORMAT}&id={heater.id}&version={rank[0]}.{rank[1]}.{rank[2]}"
            f"&sequence={rank[3]}&faults={faults}&prices_until={prices.end_s if prices else ''}"
        )

    def _verified(self, token: bytes) -> "Manifest":
        try:
            return read_manifest(token, self._settings.public_key)
        except MessageError as error:
            raise NetError("refused a release: " + str(error))

    def _consider(self, manifest: "Manifest") -> "Manifest | None":
        """The manifest for this board's build, if the release is to be taken."""
        heater, record = self._heater, slots.load()
        if heater.restart_wanted:  # it may have failed its trial or probation meanwhile
            return None
        if record["phase"] == "trial":  # only now, or no later release could mend this one
            trial.confirm(heater, record)
        if reason := _reason_to_stay(manifest, record, heater.id):
            self._job.working(reason)
            return None
        manifest = for_heap(manifest, self._large_heap)
        download.check_fit(manifest)
        return manifest

    def _has_room_for_moves(self, manifest: "Manifest") -> bool:
        document = self._heater.settings.document
        try:
            if manifest.get("prices_url"):
                self._heater.capacity.admit(document, with_moves(document, manifest)[0])
        except NoRoom as error:
            self._job.failing(f"refused a release: {error}", True)
            return False
        return True

    async def _download(self, manifest: "Manifest") -> float:
        """0, or else the seconds until the next look."""
        try:
            await download.stage(self._network, self._settings.folder, manifest)
        except NetError as error:
            self._job.failing(str(error), True)
            return float(_FIRST_DOWNLOAD_PAUSE_S + error.wait_s)
        except Exception:
            self._job.failing("the download failed", True)
            raise
        return 0

    def _prepare(self, manifest: "Manifest") -> "float | None":
        """None to download now, 0 if that is done, or else the seconds until the next look."""
        job, heater, record = self._job, self._heater, slots.load()
        name, is_new = slots.label(manifest["rank"]), record["candidate"] != manifest["rank"]
        if record["phase"] == "staged" and not is_new:
            return 0
        if self._downloading and not is_new:  # this try is counted already
            job.note("fetching " + name)
            return None
        tries, now_s = 0 if is_new else record.get("downloads", 0), heater.clock.now_s()
        tried_s = record.get("tried_s")
        since_s = (
            now_s - tried_s if now_s and tried_s and now_s > tried_s else heater.clock.uptime_s
        )
        pause_s = min(_FIRST_DOWNLOAD_PAUSE_S << min(tries, 12) >> 1, _LONGEST_DOWNLOAD_PAUSE_S)
        if tries and since_s < pause_s:
            if "updates" not in heater.report.faults:  # which may name the cause
                job.failing(f"the download of {name} has failed, and is put off", True)
            return min(float(pause_s - since_s), jittered(self._settings.poll_s))
        in_place = heater.capacity.has_room(heater.settings.document, DOWNLOAD_BYTES)
        if not (in_place or self._is_good_moment()):
            return self._await_heat(name)
        # Counted first, so that a download which ends in a reset backs off like any other.
        trial.begin_download(heater, record, manifest["rank"], tries + 1, in_place)
        job.note("fetching " + name)
        if in_place:
            return None
        heater.report.log.add("pausing the features to fetch " + name)
        heater.restart_when_idle(0)
        return _JUDGE_EVERY_S

    def _switch(self, manifest: "Manifest") -> float:
        heater, name = self._heater, slots.label(manifest["rank"])
        # The moment for a download with paused features was chosen before it.
        if heater.restart_wanted or not (self._downloading or self._is_good_moment()):
            return self._await_heat(name)
        self._job.working("switching to " + name)
        trial.arm(heater, manifest, self._downloading)
        return _JUDGE_EVERY_S

    def _is_good_moment(self) -> bool:
        """Heat that arrives is not interrupted. A tank that is left cold may need the release."""
        heater, safety, uptime_s = self._heater, self._heater.safety, self._heater.clock.uptime_s
        if self._waiting_since_s is None:
            self._waiting_since_s = uptime_s
        about_to = safety.blocked == "waiting" and heater.controller.record.reason
        heating = (
            heater.relay or about_to or heater.controller.disinfecting
        ) and not safety.no_rise
        if heater.check or (heating and uptime_s - self._waiting_since_s < LONGEST_WAIT_S):
            return False
        self._waiting_since_s = None
        return True

    def _await_heat(self, name: str) -> float:
        self._job.working(name + " waits for a hot tank")
        return jittered(min(self._settings.poll_s, _AWAIT_HEAT_S))


def _reason_to_stay(manifest: "Manifest", record: "slots.Record", device_id: str) -> str:
    rank, name = manifest["rank"], slots.label(manifest["rank"])
    if rank == record["rank"]:
        return "up to date"
    # Nor one older than the last that was offered: that may have been made to replace it.
    if rank < max(record["rank"], record["candidate"] or rank):
        return "refused %s: it is older than the last" % name
    if rank == record["candidate"] and record["trials"] >= slots.MAX_TRIALS:
        return "gave up on %s: it has failed here" % name
    return "" if is_chosen(manifest, device_id) else name + " is for other homes first"
