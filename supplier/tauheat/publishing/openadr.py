"""Published prices as an OpenADR 3 event, ready to POST to a VTN's /events."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

from tauheat.publishing.record import Slot
from tauheat.support.errors import InputError


@dataclass(frozen=True)
class OpenAdrExport:
    path: Path
    program_id: str = "tauheat"
    currency: str = "EUR"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,128}", self.program_id):
            raise InputError("an OpenADR program id has 1 to 128 letters, digits, - and _")
        if not re.fullmatch(r"[A-Z]{3}", self.currency):
            raise InputError("the currency must be an ISO 4217 code, such as EUR")

    def event(self, slots: list[Slot]) -> str:
        """An event that versions 3.0 and 3.1 both accept, in whole currency units per kWh."""
        descriptor = {
            "objectType": "EVENT_PAYLOAD_DESCRIPTOR",
            "payloadType": "PRICE",
            "units": "KWH",
            "currency": self.currency,
        }
        event = {
            "programID": self.program_id,
            "eventName": f"Prices from {_period(slots[0])['start']}",
            "payloadDescriptors": [descriptor],
            "intervalPeriod": _period(slots[0]),
            "intervals": [_interval(number, slot) for number, slot in enumerate(slots)],
        }
        return json.dumps(event, indent=1) + "\n"


def _interval(number: int, slot: Slot) -> dict[str, object]:
    price = float(Decimal(repr(slot.price_ct_kwh)) / 100)  # a float's division adds stray digits
    payloads = [{"type": "PRICE", "values": [price]}]
    return {"id": number, "intervalPeriod": _period(slot), "payloads": payloads}


def _period(slot: Slot) -> dict[str, str]:
    start = datetime.fromtimestamp(slot.start_s, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    minutes, seconds = divmod(slot.end_s - slot.start_s, 60)
    return {"start": start, "duration": f"PT{minutes}M{seconds}S" if seconds else f"PT{minutes}M"}
