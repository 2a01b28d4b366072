"""Prices, imbalance prices and targets in synthetic tables that no source's row describes."""

import gzip
import io
import json
import zipfile
from datetime import UTC

import openpyxl
import pytest

from support import exports
from support.exports import BERLIN, as_slots, clock, german, iso, slots
from tauheat import InputError
from tauheat.readers.inputs import read_prices, read_target
from tauheat.readers.markets import market_csv, read_market
from tauheat.readers.markets.imbalance import read_imbalance
from tauheat.readers.meters import read_meters

AUTUMN, SPRING = slots("2025-10-25", 2), slots("2026-03-28", 2, 15)
LOAD = [(at_s, length_s, price + 49) for at_s, length_s, price in SPRING]


def lines(header, line, rows):
    return "\n".join([header, *(line(*row) for row in rows)]) + "\n"


def spanish(rows):
    values = [
        {"value": price + more, "datetime": iso(at_s), "geo_id": area, "geo_name": name}
        for at_s, _, price in rows
        for area, name, more in ((3, "España", 0), (1, "Portugal", 5))
    ]
    return json.dumps({"indicator": {"name": "Precio", "id": 600, "values": values}})


def two_lists(rows):
    def series(kind, more):
        values = [{"value": p + more, "percentage": 0.5, "datetime": iso(s)} for s, _, p in rows]
        return {"type": kind, "attributes": {"last-update": iso(rows[0][0]), "values": values}}

    return json.dumps({"included": [series("PVPC", 5), series("spot", 0)]})


def polish(rows):
    ends = [{"dtime_utc": clock(s + n, "%F %T", UTC), "rce_pln": p} for s, n, p in rows]
    return json.dumps({"value": ends})


def two_clocks(rows):
    def entry(at_s, length_s, price):
        spans = {
            name: f"{clock(at_s, '%H:%M', zone)} - {clock(at_s + length_s, '%H:%M', zone)}"
            for name, zone in (("period", BERLIN), ("period_utc", UTC))
        }
        return spans | {"rce": price, "business_date": clock(at_s, "%F")}

    return json.dumps([entry(*row) for row in rows])


def written(header, pattern):
    def line(at_s, length_s, price):
        until, hour = clock(at_s + length_s, "%H"), int(clock(at_s, "%H")) + 1
        return f"{clock(at_s, pattern).format(until=until, hour=hour)};{price}"

    return lambda rows: lines(header, line, rows)


def norwegian(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Dato/klokkeslett", "NO1", "NO2"])
    for at_s, length_s, price in rows:
        hours = clock(at_s, "%F Kl. %H-") + clock(at_s + length_s, "%H")
        book.active.append([hours, price / 1000, 0.5])
    book.save(file)
    return file.getvalue()


def belgian(rows):
    def line(at_s, _, price):
        return clock(at_s, "%d/%m/%Y;%Hu%M;") + f"€ {german(price)}"

    return lines("Datum;Tijd;Euro", line, rows)


def finnish(rows):
    return lines("Aika;Hinta", lambda s, _, p: f"{clock(s, '%F %T', UTC)};{p / 10:.4f}", rows)


def by_day(rows):
    days = [rows[at : at + 24] for at in range(0, len(rows), 24)]
    cells = [[clock(day[0][0], "%F"), *(str(row[2]) for row in day)] for day in days]
    return "\n".join(map(";".join, [["Day", *(f"H{n}" for n in range(1, 25))], *cells]))


EUROS = {"unit": "EUR/MWh"}
TABLES = {
    "a list of areas": (spanish, SPRING, EUROS | {"value_column": "value", "where": "geo_id=3"}),
    "two lists": (two_lists, AUTUMN, EUROS | {"value_column": "value", "where": "type=spot"}),
    "ends": (polish, SPRING, {"unit": "pln/mwh", "stamps": "end"}),
    "spoken hours": (norwegian, AUTUMN, {"value_column": "NO1", "unit": "NOK/kWh"}),
    "zones as headings": (norwegian, slots("2026-03-29"), {"zone": "NO1", "unit": "NOK/kWh"}),
    "money in cells": (belgian, slots("2026-03-04"), EUROS | {"dates": "day-first"}),
    "cents": (finnish, AUTUMN, {"unit": "snt/kWh", "file_timezone": "UTC"}),
    "a row for each day": (by_day, slots("2026-03-03", 2), EUROS),
    "a local date beside UTC": (two_clocks, SPRING, EUROS),
    "o'clock": (written("Aika;Hinta", "%d.%m.%Y klo %H.%M"), AUTUMN, EUROS),
    "hours after the date": (written("Tid;Pris", "%F %H-{until}"), AUTUMN, EUROS),
    "hours beside the date": (written("Dato;Time;Pris", "%F;Kl. %H-{until}"), AUTUMN, EUROS),
    "lettered hours": (written("Datum;Stunde;Preis", "%F;H{hour}"), AUTUMN, EUROS),
    "times as keys": (lambda rows: json.dumps({iso(s): p for s, _, p in rows}), SPRING, EUROS),
    "pairs": (
        lambda rows: json.dumps({"series": [[s * 1000, p] for s, _, p in rows]}),
        SPRING,
        EUROS,
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_the_options_settle_a_table_and_the_refusal_names_them(saved, name):
    write, rows, options = TABLES[name]
    file = saved(write(rows))
    assert as_slots(read_market(file, BERLIN, **options)) == rows
    with pytest.raises(InputError) as refusal:
        read_market(file, BERLIN)
    for option in options.keys() - {"where", "dates"}:  # those two are asked for next
        assert f"--{option.replace('_', '-')}" in str(refusal.value)
    assert "tauheat market convert" in str(refusal.value)
    for option in options.keys() & {"where", "dates"}:
        with pytest.raises(InputError, match=f"--{option}"):
            read_market(file, BERLIN, **options | {option: None})


@pytest.mark.parametrize(
    ("unit", "name", "price"),
    [("NOK øre/kWh", "nok", 125), ("SEK öre/kWh", "sek", 125), ("zł/MWh", "pln", 12.5)],
)
def test_a_unit_may_be_a_currency_s_hundredth(saved, unit, name, price):
    file = saved(lines("Tid;Pris", lambda s, *_: f"{iso(s)};12,5", AUTUMN))
    prices = read_market(file, BERLIN, unit=unit)
    assert (prices.unit, prices.values[0]) == (f"price_{name}_mwh", price)
    with pytest.raises(InputError, match="--unit takes money for energy"):
        read_market(file, BERLIN, unit="øre/kWh")


def test_prices_from_one_to_midnight_are_not_guessed_to_be_ends(saved):
    rows = slots("2026-03-03", 2)[1:25]
    text = lines("Aika;EUR/MWh", lambda s, _, p: f"{clock(s, '%F %H:%M')};{p}", rows)
    assert as_slots(read_market(saved(text), BERLIN)) == rows


@pytest.mark.parametrize("other", ["made", "published_utc"])
def test_the_times_are_found_among_many_columns_and_other_times(saved, other):
    def line(at_s, _, price):
        return "1," * 17 + f"{clock(at_s - 86400, '%F %T')},{clock(at_s, '%F %T')},{price},1,1"

    text = lines("x," * 17 + f"{other},time,price_eur_mwh,y,z", line, AUTUMN)
    assert as_slots(read_market(saved(text), BERLIN)) == AUTUMN


def test_an_unknown_time_zone_is_not_taken_for_the_local_one(saved):
    header = "start;Zeitzone;price_eur_mwh"
    file = saved(lines(header, lambda s, _, p: f"{clock(s, '%F %T', UTC)};Weltzeit;{p}", AUTUMN))
    with pytest.raises(InputError, match="row 2, column Zeitzone: 'Weltzeit' is no known time"):
        read_market(file, BERLIN)
    assert as_slots(read_market(file, BERLIN, file_timezone="UTC")) == AUTUMN


def test_an_option_overrules_a_known_export(saved):
    rows = slots("2026-03-03", minutes=30)
    net = read_market(saved(exports.octopus(rows)), BERLIN, value_column="exc_vat")
    assert net.values.tolist() == pytest.approx([price / 1.05 for *_, price in rows])


def test_a_joined_download_of_another_zone_is_refused(saved):
    other = exports.nordpool_csv(slots("2026-03-04")).replace("GER", "AT")
    with pytest.raises(InputError, match="row 26"):
        read_market(saved(f"{exports.nordpool_csv(slots('2026-03-03'))}\n{other}"), BERLIN)


def test_prices_may_be_packed(saved):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("b.xml", exports.entsoe_xml(AUTUMN[24:]))
        archive.writestr("a.csv", exports.smard(AUTUMN[:24]))
    for content in (packed.getvalue(), gzip.compress(exports.awattar(AUTUMN).encode())):
        assert as_slots(read_market(saved(content), BERLIN)) == AUTUMN


def test_retail_prices_take_the_unit_that_stands_beside_them(saved):
    entries = [{"start": iso(s), "price": p, "unit": "EUR/MWh"} for s, _, p in AUTUMN]
    prices = read_prices(saved(json.dumps(entries)), BERLIN)
    assert prices.values.tolist() == pytest.approx([price / 10 for *_, price in AUTUMN])


@pytest.mark.parametrize("rows", [SPRING[:1], SPRING[::4], [*AUTUMN[:5], *SPRING[:40:2]]])
def test_written_prices_read_back_the_same_whatever_the_gaps(saved, rows):
    text = market_csv(read_market(saved(exports.awattar(rows)), BERLIN), BERLIN)
    quarters = [(at_s, 900, p) for s, n, p in rows for at_s in range(s, s + n, 900)]
    assert as_slots(read_market(saved(text), BERLIN)) == quarters


def test_every_kind_of_file_takes_the_same_options(tauheat, saved, tmp_path):
    entries = [
        {"made": iso(LOAD[0][0]), "t": clock(s + n, "%m/%d/%Y %H:%M", UTC), "kind": kind}
        | {"a": value + more, "b": value + 1}
        for s, n, value in LOAD
        for kind, more in (("x", 0), ("y", 7))
    ]
    file, out = saved(json.dumps(entries)), tmp_path / "out.csv"
    options = ["--time-column", "t", "--stamps", "end", "--file-timezone", "UTC", "--dates"]
    options += ["month-first", "--where", "kind=x", "--value-column", "a", "--out", out]
    readers = {
        "market": ("EUR/MWh", lambda: read_market(out, BERLIN)),
        "imbalance": ("EUR/MWh", lambda: read_imbalance([out], BERLIN).long),
        "target": ("kW", lambda: read_target(out, BERLIN)),
        "meter": ("kW", lambda: read_meters(out).power),
    }
    for kind, (unit, read) in readers.items():
        refused = tauheat(kind, "convert", file, "--out", out, code=2).stderr
        assert all(f"--{name}" in refused for name in ("value-column", "time-column", "stamps"))
        tauheat(kind, "convert", file, *options, "--unit", unit)
        assert as_slots(read()) == LOAD


def test_two_columns_are_the_short_and_the_long_price(saved):
    file = saved(lines("Tijd;Invoeden;Afnemen", lambda s, _, p: f"{iso(s)};{p - 3};{p}", SPRING))
    prices = read_imbalance([file], BERLIN, value_column=["Afnemen", "Invoeden"], unit="EUR/MWh")
    assert as_slots(prices.short) == SPRING
    assert set(prices.short.values - prices.long.values) == {3}


def test_options_at_the_top_of_a_settings_file_stay_those_of_meters(tauheat, saved, tmp_path):
    file, out = saved(exports.plain(AUTUMN)), tmp_path / "out.csv"
    settings = saved('stamps = "end"\nunit = "kWh"\n["market convert"]\nunit = "ct/kWh"', "s.toml")
    tauheat("--settings", settings, "market", "convert", file, "--out", out)
    assert as_slots(read_market(out, BERLIN)) == [(s, n, p * 10) for s, n, p in AUTUMN]
