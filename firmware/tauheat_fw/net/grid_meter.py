"""Keeping the device told of the power at the home's grid connection."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.wifi import WifiLink

POLL_S = 9  # so that each control step has a new reading


async def run(link: "WifiLink") -> None:
    device, job = link.device, link.job("meter_link", "Meter")

    async def poll() -> float:
        await link.in_turn("tauheat_fw.net.grid_poll", "poll", link)
        job.working("received")
        return POLL_S

    if not (device.home and device.home.meter):
        job.failing("it has no use without a feed-in price or a peak limit", True)
    elif device.settings.net.grid_meter[0].scheme == "http":
        await job.repeat(poll, 10, 60)
    else:
        from tauheat_fw.net import grid_topic

        await job.repeat(lambda: grid_topic.listen(link, job), 5, 60)
