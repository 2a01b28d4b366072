"""A synthetic meter on loopback that answers as HomeWizard's, Shelly's and Tasmota's do."""

import asyncio
import threading

from aiohttp import web

from support.servers import HOST, free_port

_SHELLY = {
    "id": "shellypro3em-0000aa000001",
    "mac": "0000AA000001",
    "model": "SPEM-003CEBEU",
    "gen": 2,
    "fw_id": "20250101-000000/1.4.4",
    "ver": "1.4.4",
    "auth_en": False,
}


class MockMeter:
    def __init__(self, grid_w):
        self.grid_w = grid_w
        self.port = free_port()
        self.address = f"{HOST}:{self.port}"
        app = web.Application()
        app.router.add_get("/api/v1/data", self._homewizard)
        app.router.add_get("/cm", self._tasmota)
        app.router.add_get("/rpc", self._shelly_socket)
        app.router.add_get("/rpc/{method}", self._shelly_http)
        self._loop, self._runner = (
            asyncio.new_event_loop(),
            web.AppRunner(app, shutdown_timeout=0.1),
        )
        self._loop.run_until_complete(self._runner.setup())
        self._loop.run_until_complete(web.TCPSite(self._runner, HOST, self.port).start())
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._runner.cleanup(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _phases_w(self):
        return [self.grid_w - 300, 100, 200]

    async def _homewizard(self, _request):
        phases = {f"active_power_l{at}_w": w for at, w in enumerate(self._phases_w(), 1)}
        gas = {"unique_id": "4730", "type": "gas_meter", "timestamp": 250106120000, "value": 1.5}
        rest = {
            "smr_version": 50,
            "total_power_import_kwh": 12.3,
            "external": [gas | {"unit": "m3"}],
        }
        return web.json_response(phases | {"active_power_w": self.grid_w} | rest)

    async def _tasmota(self, request):
        energy = {"Total": 12.3, "Power": self._phases_w(), "Voltage": [230, 231, 229]}
        sensors = {"StatusSNS": {"Time": "2025-01-06T12:00:00", "ENERGY": energy}}
        asked = request.query["cmnd"].split()
        return web.json_response(sensors if asked == ["Status", "8"] else {"Status": {"Module": 0}})

    def _shelly(self, method, number):
        phases = {f"{at}_act_power": w for at, w in zip("abc", self._phases_w(), strict=True)}
        em = {"id": 0} | phases | {"n_current": None, "total_act_power": self.grid_w}
        return {
            "Shelly.GetDeviceInfo": _SHELLY,
            "Shelly.GetConfig": {"sys": {"device": {"name": None}}},
            "Shelly.GetStatus": {"em:0": em, "sys": {}},
            "Shelly.GetComponents": {"components": [], "total": 0},
            "EM.GetStatus": em if number == 0 else None,
        }[method]

    async def _shelly_http(self, request):
        return web.json_response(
            self._shelly(request.match_info["method"], int(request.query["id"]))
        )

    async def _shelly_socket(self, request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        async for message in socket:
            call = message.json()
            result = self._shelly(call["method"], call.get("params", {}).get("id"))
            await socket.send_json({"id": call["id"], "src": _SHELLY["id"], "result": result})
        return socket
