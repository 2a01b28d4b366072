"""A virtual board in a thread, and ways of talking to it."""

import json
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from support.servers import wait_until
from tauheat_fw.settings.values import PAGE_SECRET
from tauheat_fw.web import password
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.board import LiveBoard
from tauheat_hil.virtual_board.stepped import rig_settings

EXAMPLE = Path(__file__).parents[2] / "examples" / "heater.toml"
PASSWORD = "change me please"  # the example's
WIFI_PASSWORD = "my Wi-Fi password"
RELAY_PIN = 21


def until(condition):
    """What `condition` returns, once that is true. A page that is not up yet counts as false."""

    def patiently():
        with suppress(httpx.TransportError, json.JSONDecodeError):
            return condition()

    return wait_until(patiently)


@contextmanager
def powered(folder, **options):
    """A running LiveBoard. `said` is all that it printed; `http` is a client for its page."""
    with LiveBoard(folder, **options) as board:
        board.said = bytearray()
        board.on_output = board.said.extend
        thread = threading.Thread(target=board.run)
        thread.start()
        try:
            with httpx.Client(base_url=board.page_url, timeout=30, trust_env=False) as board.http:
                yield board
        finally:
            board.stop()
            thread.join()
            print(board.said[-2000:].decode(errors="replace"))  # pytest shows it on a failure


def preinstall(folder, net=None, kind=image.Build.COMPACT, **top):
    """Fill a board's flash directly, for tests that are not about flashing."""
    settings = rig_settings() | {
        "board": {"relay_pin": RELAY_PIN, "sensor_pin": 25, "button_pin": 0}
        | {"relay_rating_a": 16, "console": True},
        "net": {"wifi_ssid": "home", "ntp_servers": []} | (net or {}),
        "web": {},
        "secrets": {PAGE_SECRET: password.hashed(PASSWORD), "wifi_password": WIFI_PASSWORD},
    }
    image.install(folder / "flash", kind)
    (folder / "flash" / "settings.json").write_text(json.dumps(settings | top))


def status(board):
    return until(lambda: board.http.get("api/status").json())


def change(board, what, **values):
    return board.http.post(f"api/{what}", json={"password": PASSWORD} | values)


def stored_settings(board):
    return json.loads((board.flash / "settings.json").read_text(encoding="utf-8"))


def flash_contents(board):
    files = (path for path in board.flash.rglob("*") if path.is_file())
    return {path.relative_to(board.flash).as_posix(): path.read_bytes() for path in files}
