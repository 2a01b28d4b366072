"""Energinet, Elering, OMIE, Nord Pool's other exports, and tables with zones or numbered hours."""

import json
from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

from support import exports
from support.exports import BERLIN, as_slots, clock, german, iso, slots
from support.meter_exports import fields
from tauheat import InputError
from tauheat.readers.markets import read_market

HELSINKI = ZoneInfo("Europe/Helsinki")
SPANS = [slots("2025-10-25", 2), slots("2026-03-28", 2, 15)]


def table(header, pattern, rows, footer=""):
    lines = [
        pattern.format(**row, p=price, P=german(price), other=german(price + 5))
        for row, (_, _, price) in zip(fields(rows), rows, strict=True)
    ]
    return "\n".join([header, *lines, footer])


def energinet_json(rows):
    records = [
        {"HourUTC": clock(at_s, "%FT%T", UTC), "HourDK": clock(at_s, "%FT%T"), "PriceArea": area}
        | {"SpotPriceDKK": price * 7.5, "SpotPriceEUR": price + more}
        for at_s, _, price in rows[::-1]
        for area, more in (("DK1", 5), ("DK2", 0))
    ]
    return json.dumps({"total": len(records), "dataset": "Elspotprices", "records": records})


def elering_json(rows):
    data = {
        area: [{"timestamp": at_s, "price": price + more} for at_s, _, price in rows]
        for area, more in (("ee", 5), ("fi", 0))
    }
    return json.dumps({"success": True, "data": data})


def entries(rows, name, more=0):
    return [
        {"deliveryStart": iso(at_s, UTC), "deliveryEnd": iso(at_s + length_s, UTC), name: p + more}
        for at_s, length_s, p in rows
    ]


def nordpool_api(rows):
    about = {"market": "DayAhead", "status": "Final", "unit": "EUR/MWh", "currency": "EUR"}
    areas = (("SE3", 5), ("SE4", 0))
    return json.dumps(
        [about | {"deliveryArea": a, "prices": entries(rows, "price", more)} for a, more in areas]
    )


def omie_across(rows):
    text = ""
    for day in dict.fromkeys(clock(row[0], "%d/%m/%Y") for row in rows):
        prices = [price for at_s, _, price in rows if clock(at_s, "%d/%m/%Y") == day]
        text += (
            f"OMIE - Mercado de electricidad;Fecha Emisión :01/01/2025 - 13:10;;{day};Precio;;\n\n"
        )
        text += ";" + "".join(f"{n + 1};" for n in range(len(prices))) + "\n"
        for system, more in (("español", 5), ("portugués", 0)):
            cells = "".join(f"{german(price + more)};" for price in prices)
            text += f"Precio marginal en el sistema {system} (EUR/MWh);{cells}\n"
    return text.encode("cp1252")


TABLES = {
    "energinet": (
        "TimeUTC;TimeDK;PriceArea;DayAheadPriceEUR;DayAheadPriceDKK",
        "{utc:%F %T};{s:%F %T};DK1;{other};1,5\n{utc:%F %T};{s:%F %T};DK2;{P};1,5",
        "DK2",
    ),
    "elering": (
        '"Ajatempel (UTC)";"Kuupäev (Eesti aeg)";"NPS Läti";"NPS Eesti"',
        '"{unix}";"{s:%d.%m.%Y %H:%M}";"{other}";"{P}"',
        "EE",
    ),
    "omie report": (
        "OMIE - Mercado de electricidad;Fecha Emisión :14/11/2025 - 13:10;;15/11/2025;Precios;;\n\n"
        "Fecha;Periodo;Precio marginal en el sistema español (EUR/MWh);Precio marginal en el "
        "sistema portugués (EUR/MWh);Potencia (MW);",
        "{s:%d/%m/%Y};{n};{P};{other};19027,5;",
        "ES",
    ),
    "nord pool system": (
        "Delivery Start (CET);Delivery End (CET);Price (EUR)",
        "{s:%d.%m.%Y %T};{e:%d.%m.%Y %T};{p}",
        None,
    ),
    "zone column": (
        "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in EUR/MWh",
        "{utc:%d.%m.%Y;%H:%M};UTC;;UTC;{P}",
        None,
    ),
    "summer time column": ("start;Zeitzone;Preis EUR/MWh", "{s:%F %H:%M;%Z};{P}", None),
    "zone over the clock": ("Date;Time (UTC);Price (EUR/MWh)", "{utc:%F;%H:%M};{p}", None),
}
WRITERS = {
    "energinet": (energinet_json, "DK2"),
    "elering": (elering_json, "FI"),
    "nord pool api": (nordpool_api, "SE4"),
    "nord pool system": (
        lambda rows: json.dumps(
            {"currency": "EUR", "systemPriceEntries": entries(rows, "systemPrice")}
        ),
        None,
    ),
    "omie across": (omie_across, "PT"),
    "omie": (lambda rows: table("MARGINALPDBC;", "{s:%Y;%m;%d};{n};9.5;{p};", rows, "*"), "ES"),
    "omie, not split": (
        lambda rows: table("MARGINALPDBC;", "{s:%Y;%m;%d};{n};{p};{p};", rows, "*"),
        None,
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_its_prices_wherever_the_operator_is(saved, name):
    header, pattern, zone = TABLES[name]
    for rows in SPANS:
        assert as_slots(read_market(saved(table(header, pattern, rows)), HELSINKI, zone)) == rows


@pytest.mark.parametrize("name", WRITERS)
def test_other_shapes_give_their_prices_wherever_the_operator_is(saved, name):
    write, zone = WRITERS[name]
    for rows in SPANS:
        prices = read_market(saved(write(rows)), HELSINKI, zone)
        assert (as_slots(prices), prices.unit) == (rows, "price_eur_mwh")
    if zone:
        with pytest.raises(InputError, match="several zones; choose with --zone"):
            read_market(saved(write(rows)), HELSINKI)


@pytest.mark.parametrize("page", [False, True], ids=["csv", "web page"])
def test_nord_pool_s_old_yearly_table(saved, page):
    header = "Elspot Prices in DKK/MWh;;;\nData was last updated 31-12-2018;;;\n;Hours;SYS;Oslo"
    text = table(header, "{s:%d-%m-%Y};{s:%H}\xa0-\xa0{e:%H};{other};{P}", SPANS[0])
    if page:
        rows = text.replace(";", "</td><td>").splitlines()
        text = "<html><table>" + "".join(f"<tr><td>{row}</td></tr>" for row in rows)
    prices = read_market(saved(text), HELSINKI, "NO1")
    assert (as_slots(prices), prices.unit) == (SPANS[0], "price_dkk_mwh")


@pytest.mark.parametrize("pattern", ["{s:%d.%m.%Y};{n};{p}", "{s:%d.%m.%Y};{until};{p}"])
def test_numbered_hours_count_from_midnight_and_24_00_is_an_end(saved, pattern):
    spans = [*SPANS, slots("2026-03-29")] if "{n}" in pattern else [slots("2026-01-05", 2)]
    for rows in spans:
        text = table("Date;Hour;Price (EUR/MWh)", pattern, rows)
        assert as_slots(read_market(saved(text), BERLIN)) == rows


def test_a_unit_in_brackets_does_not_make_a_table_smard_s(saved):
    rows = slots("2025-06-10")
    text = "Date,Spot [EUR/MWh]\n" + "".join(
        f"{clock(s, '%F %H:%M', HELSINKI)},{p}\n" for s, _, p in rows
    )
    assert as_slots(read_market(saved(text), HELSINKI)) == rows


def test_a_cut_off_omie_file_is_refused(saved):
    with pytest.raises(InputError, match="cut off"):
        read_market(saved(table("MARGINALPDBC;", "{s:%Y;%m;%d};{n};{p};{p};", SPANS[0])), BERLIN)


def test_a_flat_day_is_converted_with_a_warning(tauheat, saved, tmp_path):
    rows = slots("2026-03-02", 3)
    rows[12:60] = [(*slot[:2], 58.5) for slot in rows[12:60]]
    done = tauheat("market", "convert", saved(exports.plain(rows)), "--out", tmp_path / "out")
    assert (tmp_path / "out").read_text() == exports.plain(rows)
    assert done.stderr.startswith("Warning:") and "2026-03-03 is flat" in done.stderr
