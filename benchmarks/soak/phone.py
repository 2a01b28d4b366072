"""A phone on the page. It does one thing at a time, and tells the judge what it sees."""

import http.client
import io
import json
from collections.abc import Generator, Mapping, Sequence
from random import Random
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

from benchmarks.endurance.features import PASSWORD, feature_parts
from benchmarks.soak.judge import Judge
from benchmarks.soak.network import Connection, Network
from benchmarks.soak.scenario import CHANGES, END_S, HOUR_S
from benchmarks.soak.servers import addresses
from benchmarks.soak.timeline import Actor, Timeline
from tauheat_hil.image import files as image

_STATIC = "lib/tauheat_fw/web/static/"
_READINGS = ("api/status", "api/plan", "api/prices", "api/history", "api/log")
_HEADERS = "Host: 192.168.1.20\r\nConnection: close\r\n" + "".join(
    f"{name}: {'x' * 130}\r\n" for name in ("User-Agent", "Accept", "Accept-Language")
)
_AT_ONCE = 6
_LOOK_S = 0.05
_PATIENCE_S = 60
_USUAL_MODES = ["prices", "thermostat"]


class Reply(NamedTuple):
    status: int = 0  # 0 if the browser would show an error of its own
    content: Any = None


class Phone:
    def __init__(self, seed: int, timeline: Timeline, network: Network, judge: Judge) -> None:
        self._timeline, self._network, self._judge = timeline, network, judge
        self._chance = Random(f"phone {seed}")
        self._files = {
            name.removeprefix(_STATIC): content
            for name, content in image.build(image.Build.COMPACT).items()
            if name.startswith(_STATIC) and "/fr." not in name
        }
        self._busy = False

    def in_turn(self, action: Actor) -> Actor:
        while self._busy:
            yield 1
        self._busy = True
        result = yield from action
        self._busy = False
        return result

    def look(self) -> Actor:
        """As a page that was left open does."""
        return (yield from self._fetch(["api/status"]))[0].content

    def visit(self, bytes_per_s: float = 0) -> Actor:
        """Load the whole page and its settings. Returns what did not arrive."""
        paths, replies = [*self._files, *_READINGS], []
        for first in range(0, len(paths), _AT_ONCE):
            replies += yield from self._fetch(paths[first : first + _AT_ONCE], None, bytes_per_s)
        replies += yield from self._fetch(["api/settings"], {})
        if replies[-1].status == 200 and replies[-1].content:
            self._judge.see_settings(replies[-1].content)
        failed = [
            f"{path} ({reply.status or 'no reply'})"
            for path, reply in zip([*paths, "api/settings"], replies, strict=True)
            if reply.status != 200
        ]
        self._timeline.note(f"phone: loaded the page, but for {failed or 'nothing'}")
        return failed

    def hold_connections(self) -> Actor:
        """Browsers open connections in advance, and may never use them."""
        connections = [self._network.call_board() for _ in range(_AT_ONCE)]
        yield _PATIENCE_S
        for connection in connections:
            connection.ended = True

    def change(self, what: str = "") -> Actor:
        chance, what = self._chance, what or self._chance.choice(CHANGES)
        later_s = self._timeline.start_s + END_S + chance.randint(2, 48) * HOUR_S
        if what == "mode":
            mode = chance.choice([*_USUAL_MODES, "boost"])
            after = _USUAL_MODES + self._judge.allowed["mode"] if mode == "boost" else []
            yield from self._ask("mode", {"mode": mode}, {"mode": [mode, *after]})
        elif what == "absence":
            mode = chance.choice(["away", "off"])
            until = {"until_s": later_s} if mode == "away" else {}
            yield from self._ask("mode", {"mode": mode} | until, {"mode": [mode]})
            self._timeline.start(self._come_home(), chance.randint(600, 2 * HOUR_S))
        elif what == "temperatures":
            form = {"t_min_c": chance.randint(45, 50), "t_max_c": chance.randint(58, 60)}
            yield from self._ask("temperatures", form, {name: [form[name]] for name in form})
        elif what == "wish":
            wish = {"time_s": later_s, "litres": chance.randint(30, 90)}
            yield from self._ask("hot-by", wish, {"home.hot_by_once": [wish]})
        else:
            wishes = [{"time": f"{chance.randint(5, 21):02}:30", "showers": 1}]
            yield from self._ask("hot-by-weekly", {"hot_by": wishes}, {"home.hot_by": [wishes]})

    def add_feature(self, feature: str) -> Actor:
        values = flattened(feature_parts(addresses(), 80)[feature])
        yield from self._ask("settings", {"values": values}, {n: [v] for n, v in values.items()})

    def _come_home(self) -> Actor:
        while not (
            yield from self.in_turn(self._ask("mode", {"mode": "prices"}, {"mode": ["prices"]}))
        ):
            yield 600

    def _ask(self, name: str, form: Mapping[str, Any], outcome: Mapping[str, list[Any]]) -> Actor:
        """Returns whether it was confirmed. After a refusal, nothing may have changed."""
        self._judge.see_cause()
        (reply,) = yield from self._fetch(["api/" + name], form)
        self._judge.see_cause()
        self._timeline.note(f"phone: {name} {json.dumps(form)}: {reply.status} {reply.content}")
        if not 400 <= reply.status < 500:
            self._judge.see_change(outcome, reply.status == 200)
        return reply.status == 200

    def _fetch(
        self, paths: Sequence[str], form: Mapping[str, Any] | None = None, bytes_per_s: float = 0
    ) -> Generator[float, None, list[Reply]]:
        connections = [self._network.call_board(bytes_per_s) for _ in paths]
        for path, connection in zip(paths, connections, strict=True):
            connection.unread += _request(path, form)
        end_s = self._timeline.now_s + _PATIENCE_S
        while self._timeline.now_s < end_s and not all(one.is_over for one in connections):
            yield _LOOK_S
        for connection in connections:
            connection.ended = True
        return [self._read(*asked) for asked in zip(paths, connections, strict=True)]

    def _read(self, path: str, connection: Connection) -> Reply:
        source = SimpleNamespace(makefile=lambda _: io.BytesIO(connection.sent))
        response = http.client.HTTPResponse(cast(Any, source))
        try:
            response.begin()
            is_framed = response.chunked or response.length is not None
            body = response.read()
        except http.client.HTTPException:
            return Reply()
        if not (is_framed or connection.closed):
            return Reply()
        content: Any
        try:
            content = json.loads(body) if path.startswith("api/") else None
            is_whole = path.startswith("api/") or body == self._files[path]
        except ValueError:
            content, is_whole = None, False
        if response.status == 200 and not is_whole:
            self._judge.fail("whole replies", f"{path} ended after {len(body)} bytes, with 200")
        elif response.status == 200 and path == "api/status":
            self._judge.see_settings(content)
            self._judge.see_energy(content["energy_total_kwh"])
        return Reply(response.status, content)


def flattened(sections: Mapping[str, Any]) -> dict[str, Any]:
    """Settings by the names that the page gives them, such as "home.fees"."""
    return {
        f"{section}.{key}": value
        for section in ("home", "net", "tank")
        for key, value in (sections.get(section) or {}).items()
    }


def _request(path: str, form: Mapping[str, Any] | None) -> bytes:
    if form is None:
        return f"GET /{path} HTTP/1.1\r\n{_HEADERS}\r\n".encode()
    body = json.dumps({**form, "password": PASSWORD})
    kind = f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
    return f"POST /{path} HTTP/1.1\r\n{_HEADERS}{kind}\r\n{body}".encode()
