"""The OpenADR 3 export."""

import json
import os
from datetime import date
from pathlib import Path

import jsonschema
import pytest
import yaml

from support.publishing import write_run
from tauheat.publishing.keys import create_key
from tauheat.publishing.openadr import OpenAdrExport
from tauheat.support.errors import InputError


@pytest.fixture(scope="module")
def event(tauheat, tmp_path_factory):
    """Of the day on which the clocks go back."""
    folder = tmp_path_factory.mktemp("openadr")
    create_key(folder)
    prices = ["28.123456", "0", "-1.1", "35"]
    run = write_run(folder / "run", date(2025, 10, 26), 15, price=lambda at: prices[at % 4])
    export = ("--openadr", folder / "event.json", "--program-id", "north-1")
    tauheat("publish", run, "--key", folder, "--out", folder / "prices.jws", *export)
    return json.loads((folder / "event.json").read_text())


def test_prices_are_exact_and_per_kwh_in_whole_currency_units(event):
    assert event["programID"] == "north-1"
    assert event["payloadDescriptors"] == [
        {
            "objectType": "EVENT_PAYLOAD_DESCRIPTOR",
            "payloadType": "PRICE",
            "units": "KWH",
            "currency": "EUR",
        }
    ]
    assert [interval["payloads"] for interval in event["intervals"]] == [
        [{"type": "PRICE", "values": [price]}] for price in (0.28123456, 0, -0.011, 0.35) * 25
    ]
    assert event["intervalPeriod"] == {"start": "2025-10-25T22:00:00Z", "duration": "PT15M"}
    assert event["intervals"][-1]["intervalPeriod"]["start"] == "2025-10-26T22:45:00Z"


@pytest.mark.skipif(
    "TAUHEAT_OPENADR_SCHEMA" not in os.environ,
    reason="set TAUHEAT_OPENADR_SCHEMA to the OpenADR Alliance's openadr3.yaml",
)
def test_the_public_schema_accepts_the_event(event):
    api = yaml.safe_load(Path(os.environ["TAUHEAT_OPENADR_SCHEMA"]).read_text())
    body = api["paths"]["/events"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    validator = jsonschema.Draft4Validator(body | {"components": api["components"]})
    validator.validate(event)
    assert not validator.is_valid(event | {"intervalPeriod": {"duration": "15 minutes"}})


@pytest.mark.parametrize("options", [{"program_id": "a b"}, {"currency": "Euro"}])
def test_what_the_schema_would_refuse_is_refused_first(options):
    with pytest.raises(InputError):
        OpenAdrExport(Path("event.json"), **options)
