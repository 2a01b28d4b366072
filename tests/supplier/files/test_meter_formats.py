"""Synthetic exports in the grid operators' own formats: quality, units, late clocks, archives."""

import csv
import gzip
import io
import json
import re
import zipfile
from datetime import datetime

import pytest
from click.testing import CliRunner

from support import meter_exports as exports
from support.exports import BERLIN, iso
from support.meter_exports import found, load, rounded, simple
from tauheat import InputError
from tauheat.cli import cli
from tauheat.readers.meters import read_meters, stream_meters

DAY = load()
BRISBANE_S = 1_772_460_000  # midnight there, on 3 March 2026
HALF_HOURS = [n % 7 / 8 + 1 for n in range(48)]


def meters(file):
    return list(stream_meters([file], BERLIN))


@pytest.mark.parametrize("code", ["21", "56"])
def test_sdat_s_conditions_mark_estimates(saved, code):
    text = exports.sdat(DAY).replace("</rsm:Volume>", "</rsm:Volume>\0", 8)
    file = saved(text.replace("\0", f"<rsm:Condition>{code}</rsm:Condition>"))
    assert found(read_meters(file, estimated="drop").power) == rounded(DAY[8:])
    assert any(note.endswith("(--estimated): 8") for note in read_meters(file).power.notes)


def nem12(*records):
    return "\n".join(["100,NEM12,202603050100,FROM,TO", *records, "900", ""])


def channel(nmi, suffix, unit="kWh", minutes=30):
    return f"200,{nmi},E1E2B1Q1,1,{suffix},N1,M1,{unit},{minutes},"


def day(values, quality="A", date="20260303"):
    return f"300,{date},{','.join(map(str, values))},{quality},,,20260305010000,"


def test_nem12_sums_a_meter_s_consumption_on_the_market_s_clock(saved):
    text = nem12(
        *(channel("QX01", "B1"), day([9] * 48), channel("QX01", "Q1", "kVArh"), day([8] * 48)),
        *(channel("QX01", "E1"), day(HALF_HOURS), channel("QX01", "E2", "WH"), day([250] * 48)),
        *(channel("QX02", "E1", "KWH", 5), day([0.5] * 288), "500,O,S01,20260305010000,"),
    )
    first, second = meters(saved(text))
    assert (first.meter, first.start_s[0], first.end_s[0]) == (
        "QX01",
        BRISBANE_S,
        BRISBANE_S + 1800,
    )
    assert first.energy_kwh.tolist() == [value + 0.25 for value in HALF_HOURS]
    assert (second.energy_kwh.sum(), second.end_s[-1]) == (144, BRISBANE_S + 86400)


def test_nem12_s_qualities_hold_for_a_day_or_for_its_parts(saved):
    parts = "400,1,40,A,,", "400,41,45,S14,9,", "400,46,48,N,,"
    text = nem12(
        channel("QX01", "E1"), day(HALF_HOURS, "V"), *parts, day(HALF_HOURS, "E52", "20260304")
    )
    assert meters(saved(text))[0].quality.tolist() == [0] * 40 + [1] * 5 + [2] * 3 + [1] * 48


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nem12(channel("Q1", "E1"), day(HALF_HOURS[1:])), "row 3: 48 values .* there are 47"),
        (nem12(day(HALF_HOURS)), "row 2: .* before any 200"),
        (nem12(channel("Q1", "E1", minutes=7)), "row 2: .* no interval length"),
        (nem12(channel("Q1", "E1"), day(HALF_HOURS), "400,1,49,A"), "row 4: .* no intervals"),
        (nem12(channel("Q1", "E1"), day(HALF_HOURS, date="20261303")), "row 3: .* no date"),
        (nem12(channel("Q1", "E1"), day(HALF_HOURS))[:-4], "cut off"),
        (nem12(channel("Q1", "Q1", "kVArh"), day(HALF_HOURS)), "no day of active energy"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_wrong_nem12_file_is_refused_without_naming_an_option(saved, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_meters(saved(text))
    assert "--" not in str(refusal.value)


def green_button(*series):
    """Each series has the fields of its ReadingType, and its readings' elements."""
    kinds, blocks = "", ""
    for n, (fields, readings) in enumerate(series):
        own = f"/espi/RetailCustomer/7/UsagePoint/1/MeterReading/{n}"
        kind = "".join(f"<e:{name}>{value}</e:{name}>" for name, value in fields.items())
        kinds += f"""<entry><link rel="self" href="/espi/ReadingType/{n}"/>
            <content><e:ReadingType>{kind}</e:ReadingType></content></entry>
            <entry><link rel="self" href="{own}"/><link rel="related" href="/espi/ReadingType/{n}"/>
            <content><e:MeterReading/></content></entry>"""
        for hour, reading in enumerate(readings):
            blocks += f"""<entry><id>{n}-{hour}</id>
            <link rel="self" href="{own}/IntervalBlock/{hour}"/><content><e:IntervalBlock>
            <e:IntervalReading><e:cost>99</e:cost><e:timePeriod><e:duration>3600</e:duration>
            <e:start>{BRISBANE_S + hour * 3600}</e:start></e:timePeriod>{reading}
            </e:IntervalReading></e:IntervalBlock></content></entry>"""
    return f'<feed xmlns:e="http://naesb.org/espi">{kinds}{blocks}</feed>'


def values(*numbers):
    return [f"<e:value>{number}</e:value>" for number in numbers]


@pytest.mark.parametrize(("uom", "power", "kwh"), [(72, 0, 1), (72, -3, 1e-3), (38, 3, 1000)])
def test_green_button_s_unit_and_multiplier_count(saved, uom, power, kwh):
    used = {"uom": uom, "powerOfTenMultiplier": power, "flowDirection": 1}, values(1125, 500, 2000)
    gas, fed = ({"uom": 169}, values(5, 6, 7)), ({"uom": 72, "flowDirection": 19}, values(7, 8, 9))
    (meter,) = meters(saved(green_button(gas, used, fed)))
    assert meter.energy_kwh.tolist() == pytest.approx([1.125 * kwh, 0.5 * kwh, 2 * kwh])
    assert meter.start_s[0] == BRISBANE_S
    with pytest.raises(InputError, match="no readings of active electric energy, only uom 169"):
        read_meters(saved(green_button(gas)))


def test_green_button_s_qualities_count(saved):
    marks = [f"<e:ReadingQuality><e:quality>{q}</e:quality></e:ReadingQuality>" for q in (17, 8)]
    readings = [mark + value for mark, value in zip([*marks, ""], values(3, 1, 2), strict=True)]
    assert meters(saved(green_button(({"uom": 72}, readings))))[0].quality.tolist() == [0, 1, 0]


@pytest.mark.parametrize("minute", ["13", "14", "16", "18"])
def test_a_boundary_that_is_a_little_off_goes_on_the_quarter_hour(saved, minute):
    mscons = re.sub(r"(202603030[25])15", rf"\g<1>{minute}", exports.mscons(DAY))
    table = re.sub(r"( 0[25]):15", rf"\1:{minute}", simple(DAY))
    for text in (mscons, table):
        power = read_meters(saved(text)).power
        assert found(power) == rounded(DAY)
        assert any(note.endswith("15 minutes, moved onto it: 2") for note in power.notes)


HOURS, QUARTERS = load(minutes=60), load()


@pytest.mark.parametrize(
    "rows",
    [HOURS[:8] + QUARTERS[32:], QUARTERS[:8] + HOURS[2:], QUARTERS[::2], QUARTERS[:1]],
    ids=["hours first", "quarters first", "every other", "one"],
)
def test_what_is_written_reads_back_the_same(saved, rows):
    text = "Start,End,kW\n" + "".join(f"{iso(s)},{iso(s + n)},{kw}\n" for s, n, kw in rows)
    written = read_meters(saved(text)).csv()
    again = read_meters(saved(written))
    quarters = [(at_s, 900, kw) for s, n, kw in rows for at_s in range(s, s + n, 900)]
    assert (found(again.power), again.csv()) == (rounded(quarters), written)


def test_an_archive_that_unpacks_to_far_too_much_is_refused(saved, monkeypatch):
    monkeypatch.setattr("tauheat.readers.series.files.MAX_BYTES", 10**6)
    swollen = (simple(DAY) + simple(DAY).splitlines(True)[-1] * 200_000).encode()

    def zipped(content):
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a", content)
        return packed.getvalue()

    packed = gzip.compress(swollen)
    for content in (packed, zipped(swollen), zipped(packed), gzip.compress(packed)):
        with pytest.raises(InputError, match=r"unpacks to more than .* over 100 times its size"):
            read_meters(saved(content))
    assert found(read_meters(saved(gzip.compress(swollen, 0))).power) == rounded(DAY)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Datum;kWh\n01.03.2026;5\n02.03.2026;6\n", []),
        ("Datum;Nr;kWh\n01.03.2026;1;5\n01.03.2026;2;6\n", ["--time-column"]),
        ("Beginn;Status\n2026-03-01 00:00;ok\n2026-03-01 01:00;ok\n", []),
        ("Beginn;kW\n2026-03-01T00:00Z;1\n2026-03-01T00:00Z;2\n2026-03-01T01:00Z;2\n", []),
    ],
)
def test_a_refusal_names_only_options_that_could_help(saved, text, options):
    with pytest.raises(InputError) as refusal:
        read_meters(saved(text))
    assert re.findall(r"--[a-z-]+", str(refusal.value)) == options


def test_every_unread_sample_has_its_expected_reading(data, tmp_path):
    expectations = json.loads((data / "unread" / "expected.json").read_text(encoding="utf-8"))
    assert len(expectations) >= 9
    for name, expected in expectations.items():
        command, out = "meter" if expected["unit"] == "kW" else "market", tmp_path / "out.csv"
        arguments = [command, "convert", str(data / "unread" / name), "--out", str(out)]
        CliRunner().invoke(cli, arguments + expected["options"], catch_exceptions=False)
        header, *rows = csv.reader(out.read_text().splitlines())
        step = datetime.fromisoformat(rows[1][0]) - datetime.fromisoformat(rows[0][0])
        read = rows[0][0], step.seconds / 60, len(rows), float(rows[0][1]), float(rows[-1][1])
        keys = "first_start", "slot_minutes", "count", "first", "last"
        assert read == tuple(expected[key] for key in keys), name
        assert header[1].endswith(expected["unit"].lower().replace("/", "_")), name
        if "kwh" in expected:
            power = read_meters(out).power
            assert power.values @ power.length_h == pytest.approx(expected["kwh"]), name
