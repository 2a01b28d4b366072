"""When the clock is set. `ntp` is loaded for that alone."""

from tauheat_fw.net.job import jittered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.wifi import WifiLink

SYNC_EVERY_S = 4 * 3600


async def run(link: "WifiLink") -> None:
    job = link.job("time", "Time")
    dissenter: "list[object]" = [None]

    async def attempt() -> float:
        await link.in_turn("tauheat_fw.net.ntp", "synchronise", link, dissenter)
        job.working("synchronised")
        return jittered(SYNC_EVERY_S)

    await job.repeat(attempt, 32, 1024)
