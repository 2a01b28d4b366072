"""The command, its options and its refusals, and the same reading behind --target."""

import csv
import json
from datetime import UTC, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from click.testing import CliRunner

from support import meter_exports as exports
from support.meter_exports import BERLIN, found, load, rounded, simple, summed, table
from tauheat import InputError
from tauheat.cli import cli
from tauheat.readers.inputs import read_metered, read_target
from tauheat.readers.meters import read_meters

DAY = load()
SPRING = load("2026-03-29")


def test_the_command_writes_the_sum_and_says_what_it_took(tauheat, saved, tmp_path):
    other, out = load(meter=1), tmp_path / "new" / "metered.csv"
    ends = table("Datum;Uhrzeit;Verbrauch (kWh)", "{s:%d.%m.%Y};{until};{KWH}", other)
    done = tauheat(
        "meter", "convert", saved(simple(DAY), "a"), saved(ends, "b"), "--out", out, "--json"
    )
    assert out.read_text().startswith("start,power_kw\n2026-03-03T00:00:00+01:00,")
    again = read_metered(out, BERLIN)
    assert (found(again), again.notes) == (rounded(summed(DAY, other)), ())
    assert (
        "b: time: took 'Datum' and 'Uhrzeit' (--time-column) as the ends of the intervals"
        in done.stderr
    )
    assert "a: value: took 'Verbrauch [kWh]' (--value-column) in kWh (--unit)" in done.stderr
    facts = json.loads(done.stdout)
    assert (facts["format"], facts["slots"], facts["meters"]) == (1, 96, 2)
    assert facts["energy_kwh"] == pytest.approx(sum(slot[2] for slot in DAY + other) / 4)


def test_a_failure_leaves_every_file_as_it_was(tauheat, saved):
    good, bad, out = (
        saved(simple(DAY), "good"),
        saved(simple(DAY) + "x;1\n", "bad"),
        saved("old", "out"),
    )
    assert (
        "bad: row 98, column Beginn"
        in tauheat("meter", "convert", good, bad, "--out", out, code=2).stderr
    )
    assert (
        "--out is one of the exports"
        in tauheat("meter", "convert", good, "--out", good, code=2).stderr
    )
    assert (out.read_text(), good.read_text()) == ("old", simple(DAY))


@pytest.mark.parametrize(
    ("header", "pattern", "slots", "options", "said"),
    [
        ("Zeit;kW", "{end_iso};{KW}", DAY[10:50], {"stamps": "end"}, "if wrong, give --stamps end"),
        ("Beginn;Wert", "{iso};{KW}", DAY, {"unit": "kw"}, "guessed kWh. If wrong, give --unit"),
        ("Beginn;Wert", "{iso};{wh}", DAY, {"unit": "Wh"}, "name the unit with --unit"),
        (
            "Beginn;Netzbezug kW;Hausverbrauch kW",
            "{iso};1,5;{KW}",
            DAY,
            {"value_column": "haus"},
            "--value-column",
        ),
        (
            "Beginn;Netzbezug kW;Hausverbrauch kW",
            "{iso};0;{KW}",
            DAY,
            {"value_column": ["2", "3"]},
            "--value-column",
        ),
        ("a;b;kW", "{end_iso};{iso};{KW}", DAY[10:50], {"time_column": "b"}, "--time-column"),
        ("Beginn;Sorte;kW", "{iso};x;{KW}\n{iso};y;7,5", DAY, {"where": "sorte=X"}, "--where"),
        (
            "Beginn;Sorte;kW",
            "{iso};x;{KW}\n{iso};y;0",
            DAY,
            {"meter_column": "Sorte"},
            "--meter-column",
        ),
        ("start;kW", "{utc:%F %H:%M};{KW}", SPRING, {"file_timezone": "UTC"}, "They fit UTC"),
        ("Beginn;Hin kW;Her kW", "{iso};{KW};0,5", DAY, {"value_column": "hin"}, "--value-column"),
        ("Beginn;kW", "{utc:%F %H:%M};{KW}", DAY, {"file_timezone": "UTC"}, "if they were UTC"),
        (
            "start;kW",
            "{s:%m/%d/%Y %H:%M};{KW}",
            load("2026-03-04"),
            {"dates": "month-first"},
            "--dates",
        ),
        (
            "Fecha;kW",
            "{s:%m/%d/%Y %H:%M};{KW}",
            load("2026-03-04"),
            {"dates": "month-first"},
            "--dates",
        ),
        (
            "start;W",
            "{iso};{w:,}",
            [(*s[:2], round(s[2] + 1, 3)) for s in DAY],
            {"decimal": "point"},
            "--decimal",
        ),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(saved, header, pattern, slots, options, said):
    file = saved(table(header, pattern, slots))
    assert found(read_meters(file, **options).power) == rounded(slots)
    try:
        guessed = read_meters(file).power
    except InputError as error:
        assert said in str(error)
    else:
        assert found(guessed) != rounded(slots)
        assert said in "\n".join(guessed.notes)


def test_headings_of_another_country_raise_a_doubt_about_the_zone(saved):
    file = saved(table("Ajankohta;Kulutus (kWh)", "{s:%d.%m.%Y %H:%M};{KWH}", DAY))
    assert "give --timezone Europe/Helsinki" in read_meters(file).power.notes[-1]
    assert "suggest" not in "".join(read_meters(file, "Europe/Helsinki").power.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("Beginn;kWh\n", "no rows below the header"),
        ("Datum;kWh\n01.03.2026;5\n02.03.2026;6\n", "dates but no times of day"),
        ("Datum;kWh\n01.03.2026 00:00;5\n02.03.2026 00:00;6\n", "24 hours apart"),
        (table("start,price_eur_mwh", "{iso},{kw}", DAY), "no column power_kw"),
        (table("Datum;Volume;Eenheid", "{iso};{KWH};m³", DAY), "no active electric energy"),
        (table("Beginn;kWh", "{iso};", DAY), "no row has a value for 'kWh'"),
        (table("start,power_kw", "{iso},{KW}", DAY), "row 2 has 3 cells"),
        (
            simple(DAY) + "04.03.2026 00:00;abc\n",
            r"row 98, column Verbrauch \[kWh\]: 'abc' is no number",
        ),
        (simple(DAY) + "04.03.2026 00:00;1e999\n", "row 98, .* too large"),
        (simple(DAY) + "03.03.2026 23:45;9,5\n", "row 98: .* given twice: as 9.5 here"),
        (
            simple(DAY) + ";1,5\n04.03.2026 00:15;1,5\n",
            "row 98, column Beginn: the time is missing",
        ),
        ("Titel\n\n" + simple(DAY) + "\n04.03.2026 00:00;1;5\n", "row 101 has 3 cells"),
        (simple(DAY) + "04.03.2026 00:0", "row 98 ends after 1 of 2 cells"),
        (simple(DAY) + '"04.03.2026 00:00;1\n', "row 98: a quotation mark is not closed"),
        (
            table("Fecha;Hora;kWh", "{s:%F};{n};{KWH}", load(minutes=60)) + "2026-03-03;25;1,5\n",
            "no period 25",
        ),
        (exports.mscons(DAY)[:-40], "cut off"),
        (exports.octopus(DAY)[:-40], "cut off"),
        (exports.sdat(DAY)[:-40], "cut off"),
        (b"\x1f\x8b\x08\0\0\0\0\0\0\3\xcb", "cut off"),
        (b"PK\x03\x04 and no more", "cut off"),
        (b"%PDF-1.7", "a PDF document"),
    ],
    ids=lambda value: repr(value)[-25:],
)
def test_a_wrong_file_is_refused_with_place_and_cause(saved, content, message):
    with pytest.raises(InputError, match=r"input\.dat: .*" + message):
        read_meters(saved(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "kW"}, "unknown option 'units'"),
        ({"unit": "PS"}, "--unit takes 'kW'"),
        ({"where": "x"}, "COLUMN=VALUE"),
        ({"value_column": "x"}, "'x' is not the name of one column; the header has 'Beginn'"),
    ],
)
def test_a_wrong_option_is_refused(saved, options, message):
    with pytest.raises(InputError, match=message):
        read_meters(saved(simple(DAY)), **options)


@pytest.mark.parametrize(
    "footer", ["Summe;144,2", ";144,2", "Maximum:;2,9\nErstellt am 04.03.2026", "# 5;3"]
)
def test_a_footer_is_no_reading(saved, footer):
    assert found(read_meters(saved(f"{simple(DAY)}\n{footer}\n")).power) == rounded(DAY)


def test_totals_below_separate_dates_and_times_are_no_reading(saved):
    text = table("Datum;Zeit;kWh", "{s:%d.%m.%Y;%H:%M};{KWH}", DAY) + ";;144,2\n"
    assert found(read_meters(saved(text)).power) == rounded(DAY)


@pytest.mark.parametrize("pattern", ["{end_iso};{TOTAL};{KWH}", "{iso};{BEFORE};{KWH}"])
def test_a_register_beside_the_values_tells_ends_from_starts(saved, pattern):
    power = read_metered(saved(table("Zeit;Zählerstand;Verbrauch kWh", pattern, DAY[5:70])), BERLIN)
    assert found(power) == rounded(DAY[5:70])
    assert "by the register" in power.notes[0] and "tauheat meter convert" in power.notes[-1]


def test_a_target_is_read_like_an_export(saved):
    text = table("Datum;Uhrzeit;Ist (MW);Soll (MW)", "{s:%d.%m.%Y};{until};0,5;{MW:.6f}", SPRING)
    target = read_target(saved(text), BERLIN)
    assert (found(target), target.unit) == (rounded(SPRING), "target_kw")
    assert found(read_target(saved(simple(DAY)), BERLIN)) == rounded(DAY)


def test_every_failing_sample_has_its_expected_reading(data, tmp_path):
    expectations = json.loads((data / "failing" / "expected.json").read_text(encoding="utf-8"))
    assert len(expectations) >= 18
    for name, expected in expectations.items():
        file, out = data / "failing" / name, tmp_path / "out.csv"
        command = "meter" if expected["unit"] == "kW" else "market"
        arguments = [command, "convert", str(file), "--out", str(out), *expected["options"]]
        CliRunner().invoke(cli, arguments, catch_exceptions=False)
        header, *rows = csv.reader(out.read_text().splitlines())
        starts = [datetime.fromisoformat(start).astimezone(UTC) for start, _ in rows]
        assert header[1] == {"meter": "power_kw", "market": "price_eur_mwh"}[command], name
        assert rows[0][0] == expected["first_start"], name
        assert {(b - a).seconds for a, b in pairwise(starts)} == {expected["slot_minutes"] * 60}, (
            name
        )
        read = len(rows), float(rows[0][1]), float(rows[-1][1])
        assert read == (expected["count"], expected["first"], expected["last"]), name
    target = read_target(data / "failing" / "target-end-stamps.csv", ZoneInfo("Europe/Berlin"))
    assert (target.start_s[0], target.values[0]) == (DAY[0][0], 54)
