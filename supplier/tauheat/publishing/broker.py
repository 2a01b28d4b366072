"""The retained message on an MQTT broker."""

import os
import secrets
import ssl
import time
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from paho.mqtt import MQTTException
from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from tauheat.publishing.authorities import tls_context
from tauheat.support.errors import InputError, TauheatError

DEFAULT_TOPIC = "tauheat/prices"
TIMEOUT_S = 15
# MQTT has no word for "nothing is retained", and a cluster may look for it after it has answered.
RETAINED_WAIT_S = 2.0
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_UNSUPPORTED_VERSION = 0x84


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    topic: str
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    @classmethod
    def at(cls, url: str, ca: Path | None = None) -> "Broker":
        """From mqtt(s)://[user[:password]@]host[:port][/topic]. Errors never repeat the URL."""
        wrong = "the broker's address must look like mqtt://user@host:1883/topic, or mqtts://..."
        try:
            parts = urlsplit(url)
            port = parts.port or _PORTS[parts.scheme]
        except (ValueError, KeyError):
            raise InputError(wrong) from None
        if parts.scheme not in _PORTS or not parts.hostname or "@" in parts.path:
            raise InputError(wrong)
        topic = parts.path[1:] or DEFAULT_TOPIC
        if set("#?") & set(url) or set("+% ") & set(topic):
            raise InputError("the broker's topic must not hold spaces or any of # + ? %")
        username = parts.username and unquote(parts.username)
        password = unquote(parts.password or "") or os.environ.get("TAUHEAT_MQTT_PASSWORD")
        tls = tls_context(ca) if parts.scheme == "mqtts" else None
        return cls(parts.hostname, port, topic, username, password, tls)

    def __str__(self) -> str:
        return f"{'mqtts' if self.tls else 'mqtt'}://{self.host}:{self.port}/{self.topic}"

    def retained(self) -> bytes | None:
        """The topic's message; None if it has none. A broker that will not tell is an error."""
        with self._session() as session:
            session.client.subscribe(self.topic, qos=1)
            reason = session.answer()
            if reason and reason.is_failure:
                raise TauheatError(
                    f"{self}: the broker refused the subscription ({reason}), so what is published "
                    "there is unknown; let this user read the topic"
                )
            if not session.wait(session.messages, RETAINED_WAIT_S):
                # A slow link delays this answer as much as a message that was sent before it.
                session.client.unsubscribe(self.topic)
                session.answer()
            return session.messages[-1] if session.messages else None

    def retain(self, message: bytes) -> None:
        with self._session() as session:
            session.client.publish(self.topic, message, qos=1, retain=True)
            reason = session.answer()
            if reason and reason.is_failure:
                raise TauheatError(f"{self}: the broker refused the message: {reason}")

    @contextmanager
    def _session(self) -> Iterator["_Session"]:
        # Version 5 comes first, since under 3.1.1 a broker confirms even a message that it drops.
        for version in (mqtt.MQTTv5, mqtt.MQTTv311):
            session = _Session(self, version)
            try:
                session.client.connect(self.host, self.port)
                reason = session.answer()
                if reason == _UNSUPPORTED_VERSION and version == mqtt.MQTTv5:
                    continue
                if reason and reason.is_failure:
                    raise TauheatError(f"{self}: the broker refused the connection: {reason}")
                yield session
                return
            except (OSError, ValueError, MQTTException) as error:
                raise TauheatError(f"{self}: cannot reach the broker: {error}") from error
            finally:
                session.client.disconnect()


class _Session:
    """A client that makes one request at a time and waits for the answer."""

    def __init__(self, broker: Broker, version: MQTTProtocolVersion) -> None:
        self.messages: list[bytes] = []
        self._answers: list[ReasonCode | None] = []
        note = self._answers.append
        # Every broker must take 23 letters and digits; it may refuse an empty id.
        name = f"tauheat{secrets.token_hex(8)}"
        self.client = client = mqtt.Client(CallbackAPIVersion.VERSION2, name, protocol=version)
        client.connect_timeout = TIMEOUT_S
        client.on_connect = client.on_publish = lambda *details: note(details[3])
        client.on_subscribe = lambda *details: note(next(iter(details[3]), None))
        client.on_unsubscribe = lambda *_: note(None)
        client.on_message = lambda _, __, message: self.messages.append(bytes(message.payload))
        if broker.username:
            client.username_pw_set(broker.username, broker.password)
        if broker.tls:
            client.tls_set_context(broker.tls)

    def answer(self) -> ReasonCode | None:
        if not self.wait(self._answers, TIMEOUT_S):
            raise TimeoutError(f"no answer within {TIMEOUT_S} s")
        return self._answers.pop()

    def wait(self, arrivals: Sized, limit_s: float) -> bool:
        """Whether anything arrived in this list in time."""
        deadline_s = time.monotonic() + limit_s
        while not len(arrivals) and time.monotonic() < deadline_s:
            if self.client.loop(0.2) and not len(arrivals):
                raise ConnectionError("it closed the connection")
        return len(arrivals) > 0
