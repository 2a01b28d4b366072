"""One HTTP GET that gives up in time, backs off, and does as Retry-After says."""

import random
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import TypeVar

import httpx

from tauheat.support.errors import InputError, TauheatError

Result = TypeVar("Result")

MAX_REPLY_BYTES = 50_000_000
LONGEST_WAIT_S = 120  # beyond this, the next scheduled run is the better retry
_FIRST_WAIT_S = 2.0
_LOOPBACK = ("127.0.0.1", "::1", "localhost")


class PassingError(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


@dataclass(frozen=True)
class Downloader:
    name: str  # of the service, for messages: the address may hold a token
    url: str
    timeout_s: float
    attempts: int

    def __post_init__(self) -> None:
        with suppress(httpx.InvalidURL, ValueError):
            url = httpx.URL(self.url)
            if url.scheme in ("http", "https") and url.host and 0 < (url.port or 1) < 65536:
                return
        raise InputError("--url must be an address that begins with https:// or http://")

    @property
    def is_local(self) -> bool:
        return httpx.URL(self.url).host in _LOOPBACK

    @property
    def is_private(self) -> bool:
        """Whether nobody on the way can read a request."""
        return self.is_local or httpx.URL(self.url).scheme == "https"

    def get(
        self, path: str, query: Mapping[str, str], read: Callable[[int, bytes], Result]
    ) -> Result:
        """What `read` makes of the status and the body. It may raise PassingError."""
        attempt = 1
        while True:
            try:
                return read(*self._once(path, query))
            except PassingError as error:
                if error.wait_s > LONGEST_WAIT_S:
                    pause = f"a pause of {error.wait_s / 60:,.0f} minutes"
                    raise TauheatError(f"{self.name}: {error}, and asks for {pause}") from None
                if attempt >= self.attempts:
                    tries = f" ({attempt} attempts)" if attempt > 1 else ""
                    raise TauheatError(f"{self.name}: {error}{tries}") from None
                backoff_s = min(_FIRST_WAIT_S * 2 ** (attempt - 1), LONGEST_WAIT_S)
                time.sleep(max(error.wait_s, backoff_s * random.uniform(0.5, 1)))
                attempt += 1

    def _once(self, path: str, query: Mapping[str, str]) -> tuple[int, bytes]:
        deadline = time.monotonic() + self.timeout_s
        body = bytearray()
        try:
            # Redirects are not followed, since they would take a token along.
            with httpx.stream(
                "GET",
                self.url.rstrip("/").removesuffix(path) + path,
                params=query,
                headers={"User-Agent": "tauheat"},
                timeout=self.timeout_s,
                trust_env=not self.is_local,
            ) as reply:
                if reply.status_code in (408, 429) or reply.is_server_error:
                    cause = f"answers with HTTP status {reply.status_code}"
                    raise PassingError(cause, _wait_s(reply.headers.get("Retry-After", "")))
                for block in reply.iter_bytes():
                    body += block
                    if len(body) > MAX_REPLY_BYTES:
                        raise TauheatError(f"{self.name}: the reply is far larger than any prices")
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("the reply only trickles")
                return reply.status_code, bytes(body)
        except httpx.TimeoutException:
            raise PassingError(f"no whole answer within {self.timeout_s:g} s") from None
        except (httpx.HTTPError, OSError, UnicodeError) as error:
            host = httpx.URL(self.url).host
            raise PassingError(f"the connection to {host} failed: {error}") from None


def _wait_s(retry_after: str) -> float:
    """Retry-After is a number of seconds or a date (RFC 9110, 10.2.3)."""
    with suppress(ValueError, OverflowError):
        if retry_after.strip().isdigit():
            return float(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0
