"""Connections to the page, held within a fixed budget of sockets, memory and time."""

import asyncio
import socket

from tauheat_fw.web import exchange, recovery, routes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.platform import AccessPoint
    from tauheat_fw.web.site import Site

# lwIP has ten sockets. The listener takes one, and the network's jobs up to six. A browser's
# further connections wait in the backlog, where they take none.
MAX_CONNECTIONS = 3
_BACKLOG = 8
TIMEOUT_S = 10
# A connection that has asked nothing for so long gives way to one that waits. The time halves
# with each that does, so that many idle ones lock nobody out.
_PATIENCE_MS = 2000
_LOOK_MS = 50
_FAILURES_FOR_A_SHORTAGE = 3
RECOVERY_HOLD_S = 30
RECORD_EVERY_S = 60


class Visit:
    task: "Any"
    end_s: int  # the uptime at which it is ended
    silent_ms: "int | None"  # while others waited; None once its request is in


async def run(site: "Site") -> None:
    """Serve the page for as long as the device runs."""
    notes = site.heater.report.notes
    try:
        notes["web"] = {"port": site.settings.port}
        await listen(site, "0.0.0.0", site.settings.port)
    finally:
        notes.pop("web", None)


async def tend(
    site: "Site", held_s: "Callable[[], int]", access_point: "Callable[[], AccessPoint]"
) -> None:
    """End slow visits, keep the history, and ask the recovery button through `held_s`."""
    heater, visits = site.heater, site.tasks.visits
    recovering: "Any" = None
    record_at_s = 0
    while True:
        await asyncio.sleep(1)
        uptime_s = heater.clock.uptime_s
        while visits and visits[0].end_s < uptime_s:
            visits.pop(0).task.cancel()
        if uptime_s >= record_at_s + (RECORD_EVERY_S if visits else 0):
            record_at_s = uptime_s + RECORD_EVERY_S
            try:
                site.history.add(heater.controller, heater.household)
            except MemoryError:
                pass  # the next minute's entry takes this one in
        if recovering and recovering.done():
            recovering = None
        if not recovering and held_s() >= RECOVERY_HOLD_S:
            recovering = asyncio.create_task(recovery.run(site, access_point(), listen, held_s))


async def listen(site: "Site", address: str, port: int) -> None:
    """asyncio's own server takes every connection at once, and dies of a single MemoryError."""
    listener, tasks, patience_ms = socket.socket(), site.tasks, _PATIENCE_MS
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(socket.getaddrinfo(address, port)[0][-1])
        listener.listen(_BACKLOG)
        listener.setblocking(False)
        while True:
            await _readable(listener)
            await tasks.give_way()
            ended_one = False
            while len(tasks.visits) >= MAX_CONNECTIONS:
                await asyncio.sleep_ms(_LOOK_MS)
                ended_one = _end_an_idle_visit(tasks.visits, patience_ms)
            patience_ms = patience_ms // 2 if ended_one else _PATIENCE_MS
            try:
                _begin_visit(site, listener.accept()[0])
            except Exception:  # the client has gone, or there is no socket or memory just now
                await asyncio.sleep_ms(2 * _LOOK_MS)
    finally:
        listener.close()


def _readable(listener: "Any") -> "Any":
    yield getattr(asyncio, "core")._io_queue.queue_read(listener)  # noqa: B009 - not in the stubs


def _end_an_idle_visit(visits: "list[Visit]", patience_ms: int) -> bool:
    for visit in visits:
        if visit.silent_ms is not None:
            visit.silent_ms += _LOOK_MS
    for visit in visits:
        if visit.silent_ms is not None and visit.silent_ms > patience_ms + _LOOK_MS:
            visits.remove(visit)
            visit.task.cancel()
            return True
    return False


def _begin_visit(site: "Site", sock: "Any") -> None:
    visits, visit = site.tasks.visits, None
    try:
        sock.setblocking(False)
        visit = Visit()
        visit.task, visit.end_s, visit.silent_ms = None, site.heater.clock.uptime_s + TIMEOUT_S, 0
        visits.append(visit)
        visit.task = asyncio.create_task(_visit(site, sock, visit))
    except Exception:
        if visit in visits:
            visits.remove(visit)
        sock.close()
        raise


async def _visit(site: "Site", sock: "Any", visit: Visit) -> None:
    tasks = site.tasks
    try:
        await exchange.serve(
            asyncio.StreamReader(sock),
            tasks,
            lambda: setattr(visit, "silent_ms", None),
            lambda request: routes.answer(site, request),
        )
        site.failures = 0
    except OSError:
        pass  # the client's loss, and no fault of the device
    except MemoryError:
        tasks.shortages.count += 1
        site.failures += 1
    finally:
        if visit in tasks.visits:
            tasks.visits.remove(visit)
        sock.close()
    tasks.shortages.note("page", site.failures >= _FAILURES_FOR_A_SHORTAGE)
