"""Synthetic runs and signed messages."""

import json
from datetime import date
from functools import cache
from zoneinfo import ZoneInfo

from cryptography.hazmat.primitives.asymmetric import rsa
from joserfc.jwk import RSAKey

from tauheat.model.days import day_span_s, iso_time
from tauheat.publishing.keys import Signer
from tauheat_core import jws
from tauheat_core.message import ENDORSEMENT_TYPE, PRICES_TYPE

BERLIN = ZoneInfo("Europe/Berlin")
DAY = date(2025, 6, 15)
START_S = day_span_s(DAY, BERLIN)[0]


def write_run(folder, day=DAY, slot_minutes=60, days=1, price=lambda at: f"{30 + at / 1000:.3f}"):
    """A run folder; `price(slot)` gives each price as the file spells it."""
    end_s = day_span_s(date.fromordinal(day.toordinal() + days - 1), BERLIN)[1]
    starts_s = range(day_span_s(day, BERLIN)[0], end_s, 60 * slot_minutes)
    rows = [f"{iso_time(start_s, BERLIN)},{price(at)},1,1\n" for at, start_s in enumerate(starts_s)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "prices.csv").write_text("start,price_ct_kwh,target_kw,expected_kw\n" + "".join(rows))
    (folder / "summary.json").write_text(json.dumps({"format": 1, "timezone": BERLIN.key}))
    return folder


def master(name="ours"):
    return _key_named(name)


@cache
def _key_named(name):
    key = rsa.generate_private_key(65537, 2048)
    return Signer(RSAKey.import_key(key), key.public_key().public_numbers().n.to_bytes(256))


@cache
def signing_key(generation, endorser="ours"):
    own, above = master(f"generation {generation}"), master(endorser)
    payload = {"generation": generation, "key": key_text(own)}
    return Signer(own.key, above.master_key, generation, above.sign(ENDORSEMENT_TYPE, payload))


def key_text(signer=None):
    return jws.encode((signer or master()).master_key).decode()


def message(sequence=1, prices=(30.0,) * 48, signer=None, withdrawn=False, **fields):
    signer = signer or master()
    payload = {"sequence": sequence, "start_s": START_S, "slot_s": 3600, "closed_until_s": 0}
    payload["withdrawn_ct_kwh" if withdrawn else "prices_ct_kwh"] = prices
    if signer.endorsement:
        payload["endorsement"] = signer.endorsement
    return signer.sign(PRICES_TYPE, payload | fields).encode()
