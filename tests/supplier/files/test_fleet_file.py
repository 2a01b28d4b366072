import io
import unicodedata
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tauheat import InputError
from tauheat.model.fleet import generate_fleet, make_fleet
from tauheat.readers.inputs import fleet_csv, read_fleet
from tauheat.readers.tables import csv_text, limits

HEADER = "id,volume_l,standby_kwh_per_day,power_kw"
ROWS = "Küche 1,80,1.125,2.2\nb,1200,3.5,6\n"
CLEAN = f"{HEADER}\n{ROWS}"
GERMAN = f"{HEADER.replace(',', ';')}\nKüche 1;80;1,125;2,2\nb;1.200;3,5;6\n"


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


SHEET = [["Stock"], [], HEADER.split(","), ["Küche 1", 80, 1.125, "2,2"], [], ["b", 1200, 3.5, 6]]
SPELLINGS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "no-break space": CLEAN.replace(" ", "\xa0"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons with points": CLEAN.replace(",", "; "),
    "German": "sep=;\r\n" + GERMAN,
    "French": GERMAN.replace("1.200", "1\u202f200,000"),
    "Swiss": CLEAN.replace("1200", "1’200"),
    "thousands commas": CLEAN.replace("1200", '"1,200"'),
    "quoted decimal commas": f'{HEADER}\nKüche 1,80,"1,125","2,2"\nb,1.200,"3,5",6\n',
    "titles and blanks": f'"Heaters", 2025\nid,7\n\n{HEADER},\n\n{ROWS},,,\n  \n# checked\n',
    "totals": CLEAN + "Total,1280,4.625,8.2\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "words": "ID,Volume (litres),Standby loss [kWh/day],PowerKW\n" + ROWS,
    "units row": "id,volume,standby,power\n,l,kWh/d,W\nKüche 1,80,1.125,2200\nb,1200,3.5,6000\n",
    "units in cells": f"{HEADER}\nKüche 1,80 l,1.125 kWh,2200 W\nb,1.2 m³,3.5,6kW\n",
    "other order and columns": "power_kw,county,standby_kwh_per_day,volume_l,id\n"
    "2.2,7,1.125,80,Küche 1\n6,7,3.5,1.2e3,b\n",
    "workbook": workbook([["Notes"]], SHEET),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_fleet(saved, spelling):
    fleet = read_fleet(saved(SPELLINGS[spelling]))
    assert fleet.ids == ["Küche 1", "b"]
    found = fleet.volume_l.tolist(), fleet.standby_kwh_per_day.tolist(), fleet.power_kw.tolist()
    assert found == ([80, 1200], [1.125, 3.5], [2.2, 6])


def test_a_guessed_code_page_is_named(saved, caplog):
    text = CLEAN.replace("Küche 1", "Бойлер на кухне")
    assert read_fleet(saved(text.encode("cp1251"))).ids[0] == "Бойлер на кухне"
    assert "read as cp1251" in caplog.text


def test_absent_columns_and_empty_cells_are_the_defaults(saved):
    text = "volume_l,standby_kwh_per_day,count,responsive_share (%)\n5,0.2,,\n5000,7,0.5,80\n"
    columns = {name: list(values) for name, values in read_fleet(saved(text)).columns().items()}
    assert columns["daily_draw_l"] == [10, 10_000]
    assert (columns["count"], columns["responsive_share"]) == ([1, 0.5], [1, 0.8])
    assert [columns[name][0] for name in ("power_kw", "t_min_c", "t_max_c")] == [2, 40, 70]


def test_unknown_columns_are_named(saved, caplog):
    read_fleet(saved("volume_l,standby_kwh_per_day,thermostat,street\n80,1,60,High St\n"))
    assert "ignored the unknown columns 'thermostat', 'street'\n" in caplog.text


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("power_kw", "2000", "'2000' is outside .* if it is watts, write 2$"),
        ("power_kw", "200", "would boil"),
        ("power_kw", "0", "outside"),
        ("power_kw", "NaN", "'NaN' is no number"),
        ("power_kw", "inf", "'inf' is no number"),
        ("power_kw", "1e999", "too large"),
        ("power_kw", "1_0", "is no number"),
        ("power_kw", "2 l", "unit that does not fit"),
        ("power_kw", "#DIV/0!", "is no number"),
        ("volume_l", "", "the cell is empty"),
        ("volume_l", "0.08", "outside"),
        ("volume_l", "-80", "outside"),
        ("standby_kwh_per_day", "45", "if it is watts, write 1.08$"),
        ("standby_kwh_per_day", "1100", "if it is Wh, write 1.1$"),
        ("t_min_c", "75", r"t_min_c \(75\) must be below t_max_c \(70\)"),
        ("t_max_c", "140", "outside"),
        ("t_env_c", "45", "must not be above t_min_c"),
        ("daily_draw_l", "-1", "outside"),
        ("count", "0", "outside"),
        ("count", "1.500", "may mean 1.500 or 1500"),
        ("responsive_share", "80", "if it is a percentage, write 0.8$"),
        ("id", "a", "also the id of row 3"),
    ],
)
def test_a_wrong_value_is_refused_with_row_and_column(saved, column, value, message):
    good = {"id": "a", "volume_l": "80", "standby_kwh_per_day": "1", "power_kw": "2"}
    good |= {"t_min_c": "40", "t_max_c": "70", "t_env_c": "20", "daily_draw_l": "90"}
    good |= {"count": "1", "responsive_share": "1"}
    rows = ["Title"], good, good.values(), [], (good | {"id": "b", column: value}).values()
    with pytest.raises(InputError, match=rf"input\.dat: row 5, column {column}: .*{message}"):
        read_fleet(saved("".join(";".join(row) + "\n" for row in rows)))


@pytest.mark.parametrize(
    "name", ["powr_kw", "power_hp", "tmxa_c", "t_min_f", "cuont", "daily_draws_l", "responsiv"]
)
def test_a_misspelt_column_does_not_fall_to_its_default(saved, name):
    with pytest.raises(InputError, match=f"unknown column '{name}'; if it is "):
        read_fleet(saved(f"volume_l,standby_kwh_per_day,{name}\n80,1,1\n"))


def archive(name, size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(name, bytes(size))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "the file is empty"),
        (HEADER, "no rows below the header"),
        (ROWS, "no header row with volume_l"),
        ("id,volume_l\na,80\n", "no column standby_kwh_per_day"),
        (f"{HEADER},Power (kW)\na,80,1,2,3\n", "columns 4 .* and 5 .* both give power_kw"),
        (f"{HEADER}\n,l,kWh,W\n{ROWS}", "has the unit 'W' below it"),
        (f"{HEADER}\na,80,1,1,2\n", "row 2 has 5 cells"),
        (f'{HEADER}\n"{ROWS}', "row 2: a quotation mark is not closed"),
        (CLEAN + ",1280,4.625,8.2\n", "row 4, column id: the row looks like totals"),
        (CLEAN[:-4], "row 3 ends after 3 of 4 cells"),
        (f"{HEADER}\na,3000,0.1,2\n", "row 2.*time constant"),
        (workbook([HEADER.split(","), ["a", 80, 1, "=1+2"]]), "row 2, column power_kw.*formula"),
        (workbook(SHEET)[:-200], "damaged or cut off"),
        (archive("fleet.csv", 10), "zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old \.xls"),
        (bytes(range(1, 256)), "neither text nor"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_a_wrong_file_is_refused_with_the_cause(saved, content, message):
    with pytest.raises(InputError, match=r"input\.dat: .*" + message):
        read_fleet(saved(content))


def test_limits_and_unreadable_paths(saved, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="limit of 1,000,000"):
        read_fleet(saved("volume_l,standby_kwh_per_day\n" + "8,1\n" * 1_000_001))
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read_fleet(tmp_path / "huge")
    monkeypatch.setattr("tauheat.readers.tables.workbook.MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_fleet(saved(archive("xl/worksheets/sheet1.xml", 2 * 10**6)))
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match="cannot read"):
            read_fleet(path)


def test_a_generated_fleet_survives_its_file(saved):
    fleet = generate_fleet(2000)
    again = read_fleet(saved(fleet_csv(fleet)))
    assert again.ids == fleet.ids
    for name, column in fleet.columns().items():
        assert again.columns()[name].tolist() == column.tolist()


@given(st.lists(st.text("a1=+-@'\",;#\n ").map(str.strip).filter(bool), min_size=1, unique=True))
def test_any_id_survives_its_file(tmp_path, ids):
    path = tmp_path / "fleet.csv"
    path.write_text(fleet_csv(make_fleet(np.full(len(ids), 80.0), np.ones(len(ids)), ids)))
    assert read_fleet(path).ids == ids


def test_text_never_becomes_a_formula_but_numbers_stay_numbers():
    cells = ["=A1", "+1+2", "-2+3", "@x", "\t=1", " =1", "-3.250", -1.5, "a,b"]
    expected = "'=h\n'=A1,'+1+2,'-2+3,'@x,'\t=1,' =1,-3.250,-1.5,\"a,b\"\n"
    assert csv_text(["=h"], [cells]) == expected


def test_a_feeder_and_one_zone_get_a_note(saved, caplog):
    text = "volume_l,standby_kwh_per_day,Feeder ID,zone\n80,1,F1,DE-LU\n90,1,F2,Germany\n99,1,F2,\n"
    assert read_fleet(saved(text)).volume_l.tolist() == [80, 90, 99]
    assert "'Feeder ID'; prices and caps hold for the whole fleet" in caplog.text
    assert "'zone'; --zone chooses" in caplog.text


@pytest.mark.parametrize("name", ["zone", "Bidding Zone", "PriceArea", "Gebotszone"])
def test_several_zones_are_refused(saved, name):
    with pytest.raises(InputError, match=f"row 4, column {name}: .* several zones, 'SE3', 'SE4'"):
        read_fleet(saved(f"volume_l,standby_kwh_per_day,{name}\n80,1,SE3\n80,1,SE3\n90,1,SE4\n"))
