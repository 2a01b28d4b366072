"""The chip's radio, as a link to the home's network and as an access point."""

import asyncio

import network

from tauheat_fw.net.job import NetError

JOIN_TIMEOUT_S = 30
# Many Android phones look for no sign-in page at a private address. WLED uses this one too.
_OWN_ADDRESS = "4.3.2.1"


class WifiLink:
    """Only one task may `join`, since `connect` raises while another is under way."""

    name = "wifi"
    title = "Wi-Fi"

    def __init__(self, ssid: str, password: str, hostname: str) -> None:
        self.enabled = bool(ssid)
        self._login = ssid, password
        self._station = network.WLAN(network.STA_IF)
        network.hostname(hostname)

    async def join(self) -> None:
        station = self._station
        # Switching the radio off ends whatever attempt the driver is still making.
        station.active(False)
        station.active(True)
        station.connect(*self._login)
        for _ in range(JOIN_TIMEOUT_S * 4):
            if station.isconnected():
                return
            await asyncio.sleep_ms(250)
        unseen = station.status() == network.STAT_NO_AP_FOUND
        station.active(False)  # its scans would also disturb the access point
        raise NetError("network not found" if unseen else "cannot join; is the password right?")

    def addresses(self) -> "tuple[str, str] | None":
        if not self._station.isconnected():
            return None
        own, _, _, name_server = self._station.ifconfig()
        return own, name_server


class WifiAccessPoint:
    def open(self, name: str) -> str:
        radio = network.WLAN(network.AP_IF)
        radio.active(True)
        radio.config(ssid=name, security=0)
        # This restarts the DHCP server, which then names the device as router and name server.
        radio.ifconfig((_OWN_ADDRESS, "255.255.255.0", _OWN_ADDRESS, _OWN_ADDRESS))
        return str(radio.ifconfig()[0])

    def close(self) -> None:
        network.WLAN(network.AP_IF).active(False)
