"""The Wi-Fi link. One task owns it, since `connect` raises while another is under way."""

import asyncio

import machine
import network

from tauheat_fw import overlay, tasks
from tauheat_fw.net.job import Job, NetError, jittered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

JOIN_TIMEOUT_S = 30
_WATCH_EVERY_S = 2


class WifiLink:
    def __init__(self, device: "Device") -> None:
        self.device = device
        self.name_server = ""
        self._up = asyncio.Event()
        self._station = network.WLAN(network.STA_IF)
        hostname = "tauheat-" + device.id[-6:]
        network.hostname(hostname)
        self._notes = device.notes["net"] = {"hostname": hostname, "address": None}
        self._job = Job(device, "wifi", "Wi-Fi", None)

    def job(self, name: str, title: str) -> Job:
        """A job that rests while the link is down."""
        return Job(self.device, name, title, self._up)

    def in_turn(self, module: str, function: str, *arguments: object) -> "Any":
        """Await this to run a coroutine of an overlay, while no other job runs one."""
        return tasks.in_turn(tasks.NETWORK, overlay.call, module, function, *arguments)

    def first_wait_s(self) -> float:
        """After a power cut a whole town starts at once; those who hold prices can wait longer."""
        crowded = self.device.prices and machine.reset_cause() == machine.PWRON_RESET
        return jittered(60 if crowded else 2)

    async def keep_up(self) -> None:
        if self.device.settings.net.wifi_ssid:
            await self._job.repeat(self._join_and_watch, 5, 120)
        self._job.note("off")

    async def _join_and_watch(self) -> float:
        station = self._station
        try:
            if not station.isconnected():
                await self._join()
            address = station.ifconfig()[0]
            self._notes["address"] = address
            self._job.working("connected")
            self.device.log.add("joined Wi-Fi as " + address)
            while station.isconnected():
                self._notes["address"], _, _, self.name_server = station.ifconfig()
                self._up.set()
                await asyncio.sleep(_WATCH_EVERY_S)
            self._job.note("connection lost")
            return 1
        finally:
            self._up.clear()
            self._notes["address"] = None

    async def _join(self) -> None:
        station, settings = self._station, self.device.settings.net
        # Switching the radio off ends whatever attempt the driver is still making.
        station.active(False)
        station.active(True)
        station.connect(settings.wifi_ssid, settings.wifi_password)
        for _ in range(JOIN_TIMEOUT_S * 4):
            if station.isconnected():
                return
            await asyncio.sleep_ms(250)
        unseen = station.status() == network.STAT_NO_AP_FOUND
        station.active(False)  # its scans would also disturb the access point
        raise NetError("network not found" if unseen else "cannot join; is the password right?")


async def run(link: WifiLink) -> None:
    await link.keep_up()
