"""What every source's reader has in common, and what is special to each."""

import json
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from support import exports
from support.exports import BERLIN, as_slots, entsoe_document, slots, time_series
from tauheat import InputError, NotPublishedError
from tauheat.readers.markets import read_market

DAY = slots("2025-01-06")
every_source = pytest.mark.parametrize("export", exports.ALL)


@pytest.fixture
def read(saved):
    return lambda text, zone=None, timezone=BERLIN: read_market(saved(text), timezone, zone)


@every_source
@pytest.mark.parametrize("day", ["2025-01-06", "2025-03-30", "2025-10-26"])
@pytest.mark.parametrize("minutes", [15, 30])
def test_days_are_read_as_they_were_exported(read, export, day, minutes):
    rows = slots(day, minutes=minutes)
    assert as_slots(read(export(rows))) == rows


@every_source
def test_a_source_s_own_time_zone_wins_over_the_operator_s(read, export):
    rows = slots("2025-10-26", minutes=30)
    assert as_slots(read(export(rows), timezone=ZoneInfo("America/New_York"))) == rows


@every_source
def test_overlapping_downloads_may_be_joined_in_any_order(read, export):
    later, earlier = slots("2025-10-26", 2, 30), slots("2025-10-25", 2, 30)
    assert as_slots(read(export(later) + "\n" + export(earlier))) == slots("2025-10-25", 3, 30)


@every_source
def test_overlaps_that_disagree_are_refused(read, export):
    other = [(at_s, length_s, price + 1) for at_s, length_s, price in DAY]
    with pytest.raises(InputError, match=r"2025-01-06T00:00:00\+01:00 is given twice"):
        read(export(DAY) + "\n" + export(other))


@every_source
def test_an_empty_export_is_not_published_yet(read, export):
    with pytest.raises(NotPublishedError, match="not published yet"):
        read(export([]))


@pytest.mark.parametrize("export", [e for e in exports.ALL if e is not exports.octopus])
@pytest.mark.parametrize("timezone", ["Europe/Berlin", "Europe/London", "Europe/Helsinki"])
def test_the_slot_length_belongs_to_the_day(read, export, timezone):
    rows = slots("2025-09-29", 2) + slots("2025-10-01", 3, 15)
    assert as_slots(read(export(rows), timezone=ZoneInfo(timezone))) == rows


@pytest.mark.parametrize("export", [*exports.TABLES, exports.energy_charts, exports.awattar])
def test_a_missing_row_is_a_gap_and_only_its_day_is_refused(read, export):
    rows = slots("2025-01-06", 2)
    market = read(export(rows[:5] + rows[6:]))
    assert "no values from 2025-01-06T05:00:00+01:00 to" in market.notes[-1]
    assert as_slots(market.day(date(2025, 1, 7), BERLIN)) == rows[24:]
    with pytest.raises(InputError, match="no value for 2025-01-06T05:00"):
        market.day(date(2025, 1, 6), BERLIN)


@pytest.mark.parametrize("mark", ["-", "n/e", "N/A", ""])
def test_a_day_that_is_partly_out_is_never_priced(read, mark):
    tomorrow = slots("2025-01-07")
    market = read(exports.entsoe_old(DAY + tomorrow[:3] + [(*s[:2], mark) for s in tomorrow[3:]]))
    assert "not published yet" in market.notes[-1]
    with pytest.raises(NotPublishedError, match="2025-01-07T03:00"):
        market.day(date(2025, 1, 7), BERLIN)


def test_null_is_a_gap_and_zero_a_price(read):
    rows = [(*DAY[0][:2], 0), (*DAY[1][:2], None), *DAY[2:]]
    assert as_slots(read(exports.energy_charts(rows))) == [rows[0], *DAY[2:]]


@pytest.mark.parametrize("zone", ["AT", "at", "Österreich", "Austria", "10YAT-APG------L"])
def test_a_zone_is_picked_under_any_of_its_names(read, zone):
    assert read(exports.smard(DAY), zone).values[0] == DAY[0][2] + 1


def test_without_a_zone_germany_or_the_only_one_is_taken_and_named(read):
    assert "took the zone DE-LU" in read(exports.nordpool(DAY)).notes[0]
    assert "took the zone SE3" in read(exports.nordpool(DAY, ["SE3"])).notes[0]
    with pytest.raises(InputError, match="several zones; choose with --zone among 'SE3', 'FI'"):
        read(exports.nordpool(DAY, ["SE3", "FI"]))
    with pytest.raises(InputError, match="no prices for 'DE'; choose with --zone among 'AT'"):
        read(exports.awattar(DAY, "at"), "DE")
    assert "names no zone" in read(exports.plain(DAY), "FR").notes[0]


@pytest.mark.parametrize("zone", ["DE-LU", "AT"])
def test_the_joint_zone_serves_until_germany_and_austria_part(read, zone):
    header = "Datum;Uhrzeit;Deutschland/Luxemburg[Euro/MWh];Österreich[Euro/MWh];DE/AT/LU[Euro/MWh]"
    text = f"{header}\n30.09.2018;23:00;-;-;1,5\n01.10.2018;00:00;2,5;3,5;-\n"
    assert read(text, zone).values.tolist() == [1.5, 2.5 if zone == "DE-LU" else 3.5]


def test_units_are_converted_and_the_figure_is_named(read):
    octopus, tibber = read(exports.octopus(DAY)), read(exports.tibber(DAY))
    assert (octopus.unit, tibber.unit) == ("price_gbp_mwh", "price_nok_mwh")
    assert any("value_inc_vat" in note for note in octopus.notes)
    assert any("total" in note for note in tibber.notes)
    cents = read("start;Preis (ct/kWh)\n06.01.2025 00:00;9,5\n06.01.2025 01:00;-0,1\n")
    assert (cents.unit, cents.values.tolist()) == ("price_eur_mwh", [95, -1])


@pytest.mark.parametrize("name", ["price_isk_mwh", "PriceIskMwh", "Price [ISK/MWh]"])
def test_any_currency_keeps_its_name(read, name):
    assert read(exports.plain(DAY).replace("price_eur_mwh", name)).unit == "price_isk_mwh"


def test_a03_repeats_to_the_period_s_end_but_a01_leaves_gaps(read):
    rows = [(s, n, price if at in (0, 5) else None) for at, (s, n, price) in enumerate(DAY)]
    filled = read(entsoe_document(time_series(rows, curve="A03")))
    assert filled.values.tolist() == [DAY[0][2]] * 5 + [DAY[5][2]] * 19
    assert as_slots(read(entsoe_document(time_series(rows, curve="A01")))) == [DAY[0], DAY[5]]


def test_auctions_are_never_mixed(read):
    only_exaa = time_series(slots("2025-01-07"), sequence=2)
    intraday = time_series(slots("2025-01-07"), contract="A07")
    assert as_slots(read(entsoe_document(only_exaa, intraday, time_series(DAY, 1)))) == DAY
    assert "not the coupled auction" in read(entsoe_document(only_exaa)).notes[-1]


@pytest.mark.parametrize(("day", "coupled"), [("2022-05-01", 60), ("2025-11-01", 15)])
def test_without_sequences_the_resolution_tells_the_auctions_apart(read, day, coupled):
    both = entsoe_document(*(time_series(slots(day, 1, minutes)) for minutes in (15, 60)))
    assert as_slots(read(both)) == slots(day, 1, coupled)


def test_entsoe_s_currency_may_stand_beside_each_price(read):
    rows = "".join(f"06.01.2018 0{h}:00 - 06.01.2018 0{h + 1}:00,{h}.5 PLN\n" for h in range(2))
    market = read("MTU (UTC),Day-ahead Price [Currency/MWh]\n" + rows)
    assert (market.unit, market.values.tolist()) == ("price_pln_mwh", [0.5, 1.5])


@pytest.mark.parametrize("price", ["", "54.5"])
def test_entsoe_s_row_for_the_skipped_hour_is_left_out(read, price):
    lines = exports.entsoe_old(slots("2025-03-30")).splitlines()
    lines.insert(3, f"30.03.2025 02:00 - 30.03.2025 03:00,{price},")
    assert as_slots(read("\n".join([*lines, ""]))) == slots("2025-03-30")


def test_energy_charts_oddities(read):
    rows = slots("2023-09-29", minutes=15)
    lines = exports.energy_charts_csv(rows).splitlines()
    lines[14:22] = [line.replace("+02:00", "+03:00") for line in lines[14:22]]
    assert as_slots(read("\n".join(lines))) == rows
    assert as_slots(read(exports.energy_charts(rows, unit="No Unit"))) == rows


def test_octopus_blocks_become_half_hours_and_direct_debit_is_taken(read):
    document = json.loads(exports.octopus([(DAY[0][0], 86400, 70)]))
    rate = document["results"][0]
    document["results"] = [
        rate | {"payment_method": "NON_DIRECT_DEBIT", "value_inc_vat": 9},
        rate | {"payment_method": "DIRECT_DEBIT"},
    ]
    assert read(json.dumps(document)).values.tolist() == [70] * 48


def test_tibber_homes_with_other_prices_need_a_choice(read):
    text = exports.tibber(DAY, Cabin=slots("2025-01-07"))
    with pytest.raises(InputError, match="among 'Home', 'Cabin'"):
        read(text)
    assert as_slots(read(text, "cabin")) == slots("2025-01-07")


def test_preliminary_prices_are_named(read):
    assert "preliminary" in read(exports.nordpool(DAY, state="Preliminary")).notes[0]


XML = exports.entsoe_xml(DAY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (XML[:-300], r"line \d+: the XML is broken or cut off"),
        (XML.replace("?>", '?><!DOCTYPE x [<!ENTITY a "b">]>'), "DOCTYPE"),
        (XML.replace(">A44<", ">A65<"), "type 'A65'"),
        (XML.replace(">24</pos", ">25</pos"), "TimeSeries 1, Period 1: position 25 is outside"),
        (XML.replace(">24</pos", ">23</pos"), "position 23 is given twice"),
        (XML.replace("PT60M", "P1D"), "resolution 'P1D'"),
        (XML.replace("PT60M", "PT1M").replace("<end>2025", "<end>2099"), "more slots than"),
        (exports.acknowledgement("Bad period"), "refusal.*Bad period"),
        ("<!DOCTYPE html><html><body>Sign in</body></html>", "a web page"),
        (exports.awattar(DAY)[:-40], r"line 1, column \d+: the JSON is broken or cut off"),
        (exports.awattar(DAY).replace("Eur/MWh", "ct/kWh", 1), "mixes the units"),
        (exports.awattar([(*DAY[0][:2], "cheap")]), "entry 1, column marketprice: 'cheap'"),
        (exports.awattar([(*DAY[0][:2], 1e9)]), "entry 1, .* outside -100,000 to 100,000"),
        ('{"unix_seconds": [1736118000], "price": [1, 2]}', "same length"),
        ('{"errors": [{"message": "invalid token"}], "data": null}', "invalid token"),
        ('{"weather": []}', "no price list.*'weather'"),
        ("[" * 100_000, "nested"),
        ("start,price\n2025-01-06 00:00,1\n", "'price' states no unit"),
        ("start,price_eur_mwh\n2025-01-06,1\n2025-01-07,2\n", "dates but no times of day"),
        ("a,b\n1,2\n", "no rows with a time"),
    ],
    ids=lambda value: value[:25],
)
def test_broken_files_are_refused_with_place_and_cause(read, text, message):
    with pytest.raises(InputError, match=r"input\.dat: .*" + message):
        read(text)
