"""Many meters, repeated exports, gaps, estimates and running totals."""

import tracemalloc

import pytest

from support import meter_exports as exports
from support.meter_exports import POINT, fields, found, load, rounded, simple, summed, table
from tauheat import InputError
from tauheat.readers.meters import read_meters
from tauheat.readers.series import spool
from tauheat.readers.tables import decoding

HOMES = [load(days=3, meter=number) for number in range(3)]
ALL = rounded(summed(*HOMES))


def long_table(header="Zählpunkt;Beginn;kWh", name="{}", homes=HOMES, by_time=False):
    rows = [
        (row["unix"] * by_time, f"{name.format(number)};{row['iso']};{row['KWH']}\n")
        for number, slots in enumerate(homes)
        for row in fields(slots)
    ]
    return header + "\n" + "".join(text for _, text in sorted(rows, key=lambda row: row[0]))


def wide_table(name):
    lines = [";".join(["Beginn", *map(name.format, range(3))])]
    for rows in zip(*map(fields, HOMES), strict=True):
        lines.append(";".join([rows[0]["iso"], *(f"{row['KWH']}" for row in rows)]))
    return "\n".join(lines)


def files(saved, *texts):
    return [saved(text, f"{number}.csv") for number, text in enumerate(texts)]


def notes(result):
    return "\n".join(result.power.notes)


@pytest.mark.parametrize(
    "texts",
    [
        [long_table()],
        [long_table(by_time=True)],
        [long_table("meter_id;timestamp;energy_kwh", "m{}")],
        [long_table("Whatever;Beginn;kWh", "X-{}", by_time=True)],
        [long_table("Whatever;Beginn;kWh", "X-{}")],
        [long_table("id;Beginn;kWh")],
        [table("Kunde;Beginn;kWh", "4711;{iso};{KWH}", slots) for slots in HOMES],
        [wide_table("Meter {} (kWh)")],
        [wide_table("4000{}")],
        [wide_table(POINT + "00{} Verbrauch [kWh]")],
        [simple(slots) for slots in HOMES],
        [simple(slots, f"00{number}") for number, slots in enumerate(HOMES)],
        ["".join(simple(slots, f"00{number}") for number, slots in enumerate(HOMES))],
        [simple(slots[day * 96 :][:96]) for slots in HOMES for day in range(3)],
        [exports.mscons(*HOMES)],
        [*map(exports.sdat, HOMES, "123"), exports.sdat(HOMES[1], "1", "Production")],
        [exports.octopus(HOMES[0]), exports.dates_above(HOMES[1]), simple(HOMES[2])],
    ],
    ids=lambda texts: f"{len(texts)} {texts[0][:28]}",
)
def test_meters_are_summed_from_any_arrangement(saved, texts):
    result = read_meters(files(saved, *texts))
    assert (found(result.power), result.meters, set(result.reporting)) == (ALL, 3, {3})
    assert "summed 3 meters" in notes(result)


@pytest.mark.parametrize("point", ["", "001"], ids=["unnamed", "named"])
def test_exports_that_overlap_or_repeat_count_once(saved, point):
    one, other = HOMES[:2]
    parts = [one[:200], one[96:], one[96:], one[150:160], one[199:201]]
    result = read_meters(files(saved, simple(other), *(simple(part, point) for part in parts)))
    assert (found(result.power), result.meters) == (rounded(summed(one, other)), 2)
    assert "counted once: 308" in notes(result)


@pytest.mark.parametrize("point", ["", "001"], ids=["unnamed", "named"])
def test_a_later_export_corrects_an_earlier_one(saved, point):
    wrong = [(*slot[:2], 9.0) if at % 7 == 0 else slot for at, slot in enumerate(HOMES[0])]
    result = read_meters(files(saved, simple(wrong, point), simple(HOMES[0], point)))
    assert found(result.power) == rounded(HOMES[0])
    assert "a later file's (--files): 42" in notes(result)


def test_hours_and_quarters_of_one_meter_count_once(saved):
    hours = [
        (HOMES[0][at][0], 3600, sum(s[2] for s in HOMES[0][at : at + 4]) / 4)
        for at in range(0, 288, 4)
    ]
    result = read_meters(files(saved, simple(HOMES[0][96:]), simple(hours)))
    assert found(result.power) == rounded(hours[:24] + HOMES[0][96:])


def test_a_column_that_is_zero_or_empty_at_first_is_a_meter_too(saved, monkeypatch):
    monkeypatch.setattr(decoding, "_BLOCK", 5000)
    rows = [
        f"{row['iso']},2000,{row['w']},{2000 * (at > 200)},{'500' * (at > 250)}\n"
        for at, row in enumerate(fields(HOMES[0]))
    ]
    result = read_meters(saved("start,home 1,home 2,home 3,home 4\n" + "".join(rows)), unit="W")
    more = [(*s[:2], 2 + 2 * (at > 200) + 0.5 * (at > 250)) for at, s in enumerate(HOMES[0])]
    assert (found(result.power), result.meters) == (rounded(summed(HOMES[0], more)), 4)


def test_heaters_that_often_agree_stay_two_meters(saved):
    one, other = ([(*s[:2], 2.0 * (s[2] > least)) for s in HOMES[0]] for least in (1.0, 1.2))
    assert found(read_meters(files(saved, simple(one), simple(other))).power) == summed(one, other)


def test_files_settles_what_the_readings_cannot(saved):
    twins = files(saved, simple(HOMES[0]), simple(HOMES[0]))
    assert found(read_meters(twins, files="sum").power) == rounded(summed(HOMES[0], HOMES[0]))
    pair = files(saved, simple(HOMES[0]), simple(HOMES[1]))
    assert found(read_meters(pair, files="join").power) == rounded(HOMES[1])


def test_an_hourly_meter_is_spread_over_the_quarters(saved):
    hours = load(days=3, minutes=60, meter=5)
    spread = [(start_s + n * 900, 900, kw) for start_s, _, kw in hours for n in range(4)]
    result = read_meters(files(saved, simple(HOMES[0]), simple(hours)))
    assert found(result.power) == rounded(summed(HOMES[0], spread))
    assert "15 and 60 minutes" in notes(result)


@pytest.mark.parametrize(("gaps", "factor"), [(None, 1), ("scale", 1.5), ("drop", 0)])
def test_an_interval_that_a_meter_lacks(saved, gaps, factor):
    text = long_table(homes=[*HOMES[:2], HOMES[2][:10] + HOMES[2][12:]])
    result = read_meters(saved(text), gaps=gaps)
    short = [(*slot[:2], slot[2] * factor) for slot in summed(*HOMES[:2])[10:12] if factor]
    assert found(result.power) == ALL[:10] + rounded(short) + ALL[12:]
    assert result.reporting.sum() == 3 * 286 + 2 * len(short)
    assert "2 of 288 intervals are missing up to 1 of 3 meters, first at 2026-03-03T02:30" in notes(
        result
    )


@pytest.mark.parametrize(
    ("column", "good", "estimated", "invalid"),
    [
        ("Status", "Der Wert ist gültig", "Wert wurde geschätzt", "ungültig"),
        ("Qualität", "L1", "L2", "fehlt"),
        ("REAL/ESTIMADO", "R", "E", "sin datos"),
        ("Laatu", "OK", "Arvioitu", "MISSING"),
        ("Nature", "La valeur est réelle", "Estimée", "manquante"),
    ],
)
def test_estimates_are_kept_or_dropped_and_invalid_values_are_gaps(
    saved, column, good, estimated, invalid
):
    slots, marks = HOMES[0], {5: estimated, 6: estimated, 9: invalid}
    rows = [f"{r['iso']};{r['KWH']};{marks.get(at, good)}\n" for at, r in enumerate(fields(slots))]
    file = saved(f"Beginn;kWh;{column}\n" + "".join(rows))
    kept, dropped = read_meters(file), read_meters(file, estimated="drop")
    assert found(kept.power) == rounded(slots[:9] + slots[10:])
    assert found(dropped.power) == rounded(slots[:5] + slots[7:9] + slots[10:])
    assert "(--estimated): 2" in notes(kept) and "invalid, and left out: 1" in notes(kept)


def test_a_measured_value_replaces_an_estimate_whichever_comes_later(saved):
    title = f"Zählpunkt;{POINT}001\nBeginn;kWh;Status"
    guessed = table(title, "{iso};9,0;Ersatzwert", HOMES[0])
    result = read_meters(files(saved, table(title, "{iso};{KWH};W", HOMES[0]), guessed))
    assert found(result.power) == rounded(HOMES[0])


@pytest.mark.parametrize("other", ["Ersatzwert", "Restnetzbezug (kWh)"])
def test_a_second_column_may_stand_in_for_a_blank(saved, other):
    header = f"Beginn;Verbrauch (kWh);{other}"
    text = table(header, "{iso};;{KWH}", HOMES[0][:9]) + table("", "{iso};{KWH};", HOMES[0][9:])
    assert found(read_meters(saved(text)).power) == rounded(HOMES[0])


@pytest.mark.parametrize(
    ("header", "pattern", "kept"),
    [
        ("Zeit;Zählerstand (kWh)", "{end_iso};{TOTAL}", slice(1, None)),
        ("timestamp;energy_kwh", "{iso};{BEFORE}", slice(-1)),
        ("start;Zählerstand (kWh)", "{iso};{BEFORE}", slice(-1)),
        (
            "time;Import T1 kWh;Import T2 kWh;Export T1 kWh",
            "{iso};{BEFORE};812,5;{TOTAL}",
            slice(-1),
        ),
        ("von;bis;Zählerstand (kWh)", "{iso};{end_iso};{TOTAL}", slice(1, None)),
    ],
)
def test_a_running_total_gives_its_differences(saved, header, pattern, kept):
    result = read_meters(saved(table(header, pattern, HOMES[0])))
    assert found(result.power) == rounded(HOMES[0][kept])
    assert "running total, of which the differences count" in notes(result)


def test_totals_go_on_across_files_and_never_through_a_gap_or_a_new_meter(saved):
    rows = [
        [r["iso"], float(r["BEFORE"]) - 4700 * (at >= 200)] for at, r in enumerate(fields(HOMES[0]))
    ]
    rows[50][1] = 0  # not read
    del rows[20]
    title = f"Zählpunkt;{POINT}001\nZeit;Zählerstand kWh\n"
    texts = [title + "".join(f"{t};{v:.4f}\n" for t, v in part) for part in (rows[:95], rows[95:])]
    result = read_meters(files(saved, *texts))
    lost = {19, 20, 49, 50, 199, 287}
    assert found(result.power) == rounded(s for at, s in enumerate(HOMES[0]) if at not in lost)
    assert "timing is unknown: 2" in notes(result) and "left out as gaps: 1" in notes(result)


def test_totals_at_uneven_times_are_interpolated(saved):
    times_s = [1772492400 + 60 * (7 * n + n * n % 5) for n in range(60)]
    text = "time,reading_kwh\n" + "".join(
        f"{t},{900 + (t - times_s[0]) / 1800:.6f}\n" for t in times_s
    )
    power = read_meters(saved(text)).power
    assert (len(power), set(power.length_s), set(power.values.round(4))) == (27, {900}, {2})


def test_a_heater_s_total_from_zero_is_told_by_its_pauses(saved):
    slots = [(*slot[:2], 2.0 * (slot[2] > 2)) for slot in HOMES[0]]
    rows = [f"{row['iso']};{row['BEFORE'] - 4711}\n" for row in fields(slots)]
    assert found(read_meters(saved("start;energy_kwh\n" + "".join(rows))).power) == slots[:-1]


def test_an_even_ramp_is_a_load_unless_told(saved):
    slots = [(*slot[:2], 0.4 + at * 0.04) for at, slot in enumerate(HOMES[0])]
    assert found(read_meters(saved(simple(slots))).power) == rounded(slots)
    assert set(read_meters(saved(simple(slots)), values="total").power.values) == {0.04}


def test_feed_in_is_left_out_unless_it_is_all_there_is(saved):
    fed = table("Beginn;Einspeisung (kWh)", "{iso};{KWH}", HOMES[1])
    both, alone = read_meters(files(saved, simple(HOMES[0]), fed)), read_meters(saved(fed))
    assert (found(both.power), found(alone.power)) == (rounded(HOMES[0]), rounded(HOMES[1]))
    assert "left out feed-in" in notes(both) and "holds feed-in and no consumption" in notes(alone)


def test_a_partial_export_takes_its_stamps_from_its_fellows(saved):
    parts = HOMES[0][:96], HOMES[0][110:150]
    result = read_meters(
        files(saved, *(table("Zeit;kW", "{end_iso};{KW}", part) for part in parts))
    )
    assert found(result.power) == rounded(parts[0] + parts[1])


def test_a_folder_is_read_and_a_bad_file_may_be_skipped(saved, tmp_path):
    files(saved, simple(HOMES[0]), "nothing of use")
    saved("notes", ".hidden")
    with pytest.raises(InputError, match=r"1\.csv: found no rows with a time"):
        read_meters(tmp_path)
    result = read_meters(tmp_path, skip_unreadable=True)
    assert found(result.power) == rounded(HOMES[0])
    assert len(result.skipped) == 1 and "1.csv" in result.skipped[0]


def test_memory_does_not_follow_the_rows_and_progress_does(saved, monkeypatch):
    monkeypatch.setattr(spool, "_BUFFERED_RECORDS", 2000)
    monkeypatch.setattr(decoding, "_BLOCK", 100_000)
    slots, peaks, shares = load(days=10), [], []
    rows = "".join(f"@;{row['iso']};{row['KWH']}\n" for row in fields(slots))
    for count in (15, 75):
        file = saved(
            "meter;start;kWh\n" + "".join(rows.replace("@", f"m{n}") for n in range(count))
        )
        tracemalloc.start()
        result = read_meters(file, progress=shares.append if count > 15 else None)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert found(result.power) == rounded((*slot[:2], slot[2] * count) for slot in slots)
    assert peaks[1] < 1.15 * peaks[0]
    assert shares == sorted(shares) and shares[0] < 0.2 and shares[-1] == 1
