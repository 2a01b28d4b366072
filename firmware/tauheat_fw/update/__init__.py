"""Signed updates over the air. Only this file stays in the heap; docs/updates.md has the rest."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.wifi import WifiLink


async def run(link: "WifiLink") -> None:
    # Imported here, as boot.py and the workstation load parts of this package too.
    import asyncio

    import machine

    from tauheat_fw.net.job import jittered

    job = link.job("updates", "Updates")
    # After a power cut a whole town starts at once. Other starts are an installer's or a trial's.
    await asyncio.sleep(jittered(1200 if machine.reset_cause() == machine.PWRON_RESET else 4))
    await job.repeat(lambda: link.in_turn("tauheat_fw.update.poll", "poll", link, job), 120, 21600)
