"""Connections to the page, held within a fixed budget of memory and time."""

import asyncio

from tauheat_fw.web import exchange, recovery, routes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.platform import AccessPoint
    from tauheat_fw.web.site import Site

MAX_CONNECTIONS = 6  # a browser's most. One more ends the oldest, so idle ones lock nobody out
TIMEOUT_S = 10
RECOVERY_HOLD_S = 30
RECORD_EVERY_S = 60


async def run(
    site: "Site", held_s: "Callable[[], int]", access_point: "Callable[[], AccessPoint]"
) -> None:
    """Serve the page for as long as the device runs. `held_s` asks the recovery button."""
    heater, visits, port = site.heater, site.tasks.visits, site.settings.port

    def accept(stream: "Any", _: object) -> "Any":
        return _visit(site, stream)

    server = await asyncio.start_server(accept, "0.0.0.0", port)
    heater.report.notes["web"] = {"port": port}
    recovering: "Any" = None
    record_at_s = 0
    try:
        while True:
            await asyncio.sleep(1)
            uptime_s = heater.clock.uptime_s
            while visits and visits[0][1] < uptime_s:
                visits.pop(0)[0].cancel()
            if uptime_s >= record_at_s + (RECORD_EVERY_S if visits else 0):
                record_at_s = uptime_s + RECORD_EVERY_S
                site.history.add(heater.controller, heater.household)
            if recovering and recovering.done():
                recovering = None
            if not recovering and held_s() >= RECOVERY_HOLD_S:
                recovering = asyncio.create_task(recovery.run(site, access_point(), accept, held_s))
    finally:
        del heater.report.notes["web"]
        server.close()


async def _visit(site: "Site", stream: "Any") -> None:
    tasks = site.tasks
    visit = asyncio.current_task(), site.heater.clock.uptime_s + TIMEOUT_S
    try:
        if len(tasks.visits) >= MAX_CONNECTIONS:
            tasks.visits.pop(0)[0].cancel()
        tasks.visits.append(visit)
        await tasks.give_way()
        await exchange.serve(stream, tasks, lambda request: routes.answer(site, request))
    except OSError:
        pass  # the client's loss, and no fault of the device
    except MemoryError:
        tasks.shortages.count += 1
    finally:
        if visit in tasks.visits:
            tasks.visits.remove(visit)
        await stream.wait_closed()
