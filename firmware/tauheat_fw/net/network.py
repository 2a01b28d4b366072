"""The link to the home's network, kept up, and the jobs that rest while it is down."""

import asyncio

from tauheat_fw.net.job import Job

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.clock import Clock
    from tauheat_fw.platform import NetworkLink
    from tauheat_fw.report import Report
    from tauheat_fw.tasks import Tasks

_WATCH_EVERY_S = 2


class Network:
    """`notes` is the part `net` of the status."""

    def __init__(
        self, clock: "Clock", report: "Report", tasks: "Tasks", hostname: str, after_power_cut: bool
    ) -> None:
        self.clock = clock
        self.report = report
        self.tasks = tasks
        self.after_power_cut = after_power_cut  # when a whole town starts at once
        self.name_server = ""
        self.notes: "dict[str, Any]" = {"hostname": hostname, "address": None}
        report.notes["net"] = self.notes
        self._up = asyncio.Event()

    def job(self, name: str, title: str) -> Job:
        return Job(name, title, self.report, self.tasks.shortages, self._up)

    async def keep_up(self, link: "NetworkLink") -> None:
        job = Job(link.name, link.title, self.report, self.tasks.shortages, None)
        if link.enabled:
            await job.repeat(5, 120, self._join_and_watch, link, job)
        job.note("off")

    async def _join_and_watch(self, link: "NetworkLink", job: Job) -> float:
        try:
            if not link.addresses():
                await link.join()
            while addresses := link.addresses():
                self.notes["address"], self.name_server = addresses
                if not self._up.is_set():
                    job.working("connected")
                    self.report.log.add(f"joined {link.title} as {addresses[0]}")
                    self._up.set()
                await asyncio.sleep(_WATCH_EVERY_S)
            job.note("connection lost")
            return 1
        finally:
            self._up.clear()
            self.notes["address"] = None
