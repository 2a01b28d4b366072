"""One look at the supplier's release, and the step that follows from it."""

from tauheat_core.jws import MessageError
from tauheat_fw import overlay
from tauheat_fw.net import http
from tauheat_fw.net.job import NetError, jittered
from tauheat_fw.update import slots
from tauheat_fw.update.manifest import FILE, MAX_MANIFEST_BYTES, is_chosen, read_manifest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.job import Job
    from tauheat_fw.net.wifi import WifiLink

MAX_TRIALS = 3  # a power cut or a dead network fails a good release too
_JUDGE_EVERY_S = 60
_AWAIT_HEAT_S = 900


async def poll(link: "WifiLink", job: "Job") -> float:
    """Returns the seconds until the next."""
    device, record = link.device, slots.load()
    poll_s: int = device.settings.net.updates[2]
    device.notes["firmware"] = slots.label(record["rank"])
    if record["phase"] == "trial":
        job.note("trying " + slots.label(record["candidate"]))
        if not overlay.call("tauheat_fw.update.trial", "is_healthy", device, record):
            return _JUDGE_EVERY_S
        await _fetch(link)  # or no later release could mend this one
        overlay.call("tauheat_fw.update.trial", "confirm", device, record)
    elif record["phase"] == "failed":
        job.working(overlay.call("tauheat_fw.update.trial", "report_failure", device, record))
        return jittered(poll_s)
    try:
        manifest = await _fetch(link)
    except NetError as error:
        if not str(error).endswith("status 404"):
            raise
        job.working("no release is published")
        return jittered(poll_s)
    reason = _reason_to_stay(manifest, record, device.id)
    if reason:
        job.working(reason)
        return jittered(poll_s)
    name = slots.label(manifest["rank"])
    if record["phase"] != "staged" or record["candidate"] != manifest["rank"]:
        job.note("fetching " + name)
        await overlay.call("tauheat_fw.update.download", "stage", link, manifest, record)
    armed = overlay.call("tauheat_fw.update.switch", "arm_if_hot", device, manifest, record)
    job.working(("switching to %s" if armed else "%s waits for a hot tank") % name)
    return jittered(min(poll_s, _AWAIT_HEAT_S))


async def _fetch(link: "WifiLink") -> "dict[str, Any]":
    folder, key, _ = link.device.settings.net.updates
    pieces: "list[bytes]" = []
    await http.get(link, folder, FILE, pieces.append, MAX_MANIFEST_BYTES)
    try:
        return read_manifest(b"".join(pieces), key)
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
