"""aWATTar, energy-charts and ENTSO-E on loopback, with synthetic prices."""

from datetime import UTC, datetime
from urllib.parse import parse_qsl, urlsplit

from support import exports
from support.servers import WebServer, http_reply

TOKEN = "synthetic-0123-token"
JOINT = "10Y1001A1001A63L"  # DE-AT-LU
SPLIT_S = datetime(2018, 9, 30, 22, tzinfo=UTC).timestamp()


class PriceServices(WebServer):
    """Answers from the slots in `published`, once the replies in `faults` are used up."""

    def __init__(self, published, faults=()):
        self.published, self.faults = published, list(faults)
        super().__init__(self._answer)
        self.url = f"http://{self.address}"

    def _answer(self, request):
        if self.faults:
            return self.faults.pop(0)
        target = urlsplit(request.split()[1].decode())
        service = {"/v1/marketdata": self._awattar, "/price": self._charts, "/api": self._entsoe}
        status, body = service[target.path](dict(parse_qsl(target.query)))
        return http_reply(body.encode(), status)

    def _between(self, begin_s, end_s):
        return [slot for slot in self.published if begin_s <= slot[0] < end_s]

    def _awattar(self, query):
        return 200, exports.awattar(
            self._between(int(query["start"]) / 1e3, int(query["end"]) / 1e3)
        )

    def _charts(self, query):
        if query["bzn"] not in ("DE-LU", "DE-AT-LU"):
            return 400, "invalid bidding zone"
        slots = self._between(int(query["start"]), int(query["end"]) + 1)
        slots = [slot for slot in slots if (slot[0] < SPLIT_S) == (query["bzn"] == "DE-AT-LU")]
        return (200, exports.energy_charts(slots)) if slots else (404, "no content available")

    def _entsoe(self, query):
        if query.get("securityToken") != TOKEN:
            return 401, f"<html>Unauthorized: {query.get('securityToken')}</html>"
        begin_s, end_s = (
            datetime.strptime(query[edge], "%Y%m%d%H%M").replace(tzinfo=UTC).timestamp()
            for edge in ("periodStart", "periodEnd")
        )
        asked = query["documentType"], query["in_Domain"], query["out_Domain"]
        slots = self._between(begin_s, end_s)
        zone = JOINT if begin_s < SPLIT_S else exports.GERMANY
        slots = [slot for slot in slots if (slot[0] < SPLIT_S) == (zone == JOINT)]
        if not slots or asked != ("A44", zone, zone):
            return 200, exports.acknowledgement("No matching data found for Data item")
        if (end_s - begin_s) / 86400 * 2 > 100:
            return 400, exports.acknowledgement("The amount of requested data exceeds the limit")
        return 200, exports.entsoe_xml(slots).replace(exports.GERMANY, zone)
