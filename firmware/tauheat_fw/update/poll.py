"""Looking at the supplier's release from time to time, and taking the step that follows from it."""

import asyncio

from tauheat_core.jws import MessageError, read_key
from tauheat_fw.net import http
from tauheat_fw.net.job import NetError, jittered
from tauheat_fw.settings.address import Address
from tauheat_fw.settings.values import UpdateSettings
from tauheat_fw.tasks import NETWORK
from tauheat_fw.update import download, slots, trial
from tauheat_fw.update.manifest import FILE, MAX_MANIFEST_BYTES, for_heap, is_chosen, read_manifest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.job import Job
    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.fields import Fields
    from tauheat_fw.settings.values import PriceSettings
    from tauheat_fw.update.trial import UpdatedHeater

MAX_TRIALS = 3  # a power cut or a dead network fails a good release too
_JUDGE_EVERY_S = 60
_AWAIT_HEAT_S = 900


def read_settings(section: "Fields", prices: "PriceSettings | None") -> UpdateSettings:
    found, url, text = UpdateSettings(), section.text("url", 240), section.text("public_key", 700)
    try:
        found.folder = release_folder(url)
    except ValueError as error:
        section.fail("url", str(error))
    try:
        found.public_key = read_key(text)
    except ValueError:
        section.fail("public_key", "must be the update key, as `tauheat flash` enters it")
    if prices and prices.source == "supplier" and prices.public_key == found.public_key:
        section.fail("public_key", "must not be the price key; make another with `tauheat keygen`")
    found.poll_s = 60 * section.integer("poll_minutes", 1, 1440, 360)
    section.finish()
    return found


def release_folder(url: str) -> Address:
    """The folder's address, from its own or from that of the manifest in it."""
    folder = Address(url, ("http", "https"))
    if "?" in url:
        raise ValueError("must name a folder, without a query")
    if folder.path.endswith("/release.jws"):
        folder.path = folder.path[: -len("release.jws")]
    folder.path = folder.path.rstrip("/") + "/"
    return folder


async def run(
    network: "Network", settings: UpdateSettings, heater: "UpdatedHeater", heap_bytes: int
) -> None:
    job = network.job("updates", "Updates")
    # After a power cut a whole town starts at once. Other starts are an installer's or a trial's.
    await asyncio.sleep(jittered(1200 if network.after_power_cut else 4))
    look = network, job, settings, heater, heap_bytes
    await job.repeat(120, 21600, lambda: network.tasks.in_turn(NETWORK, _look, *look))


async def _look(
    network: "Network",
    job: "Job",
    settings: UpdateSettings,
    heater: "UpdatedHeater",
    heap_bytes: int,
) -> float:
    """Returns the seconds until the next."""
    record, poll_s = slots.load(), settings.poll_s
    heater.report.notes["firmware"] = slots.label(record["rank"])
    if record["phase"] == "trial":
        job.note("trying " + slots.label(record["candidate"]))
        if not trial.is_healthy(heater, record):
            return _JUDGE_EVERY_S
        await _fetch(network, settings)  # or no later release could mend this one
        trial.confirm(heater, record)
    elif record["phase"] == "failed":
        job.working(trial.report_failure(heater, record))
        return jittered(poll_s)
    try:
        manifest = await _fetch(network, settings)
    except NetError as error:
        if not str(error).endswith("status 404"):
            raise
        job.working("no release is published")
        return jittered(poll_s)
    reason = _reason_to_stay(manifest, record, heater.id)
    if reason:
        job.working(reason)
        return jittered(poll_s)
    name = slots.label(manifest["rank"])
    if record["phase"] != "staged" or record["candidate"] != manifest["rank"]:
        job.note("fetching " + name)
        await download.stage(network, settings.folder, for_heap(manifest, heap_bytes), record)
    armed = trial.arm_if_hot(heater, manifest, record)
    job.working(("switching to %s" if armed else "%s waits for a hot tank") % name)
    return jittered(min(poll_s, _AWAIT_HEAT_S))


async def _fetch(network: "Network", settings: UpdateSettings) -> "dict[str, Any]":
    pieces: "list[bytes]" = []
    await http.get(network, settings.folder, FILE, pieces.append, MAX_MANIFEST_BYTES)
    try:
        return read_manifest(b"".join(pieces), settings.public_key)
    except MessageError as error:
        raise NetError("refused a release: " + str(error))


def _reason_to_stay(manifest: "dict[str, Any]", record: "slots.Record", device_id: str) -> str:
    rank, name = manifest["rank"], slots.label(manifest["rank"])
    if rank == record["rank"]:
        return "up to date"
    # Nor one older than the last that was offered: that may have been made to replace it.
    if rank < max(record["rank"], record["candidate"] or rank):
        return "refused %s: it is older than the last" % name
    if rank == record["candidate"] and record["trials"] >= MAX_TRIALS:
        return "gave up on %s: it failed %d trials" % (name, MAX_TRIALS)
    return "" if is_chosen(manifest, device_id) else name + " is for other homes first"
