"""Each layout of a real export, with synthetic readings, gives the load that was written."""

import gzip
import io
import zipfile
from datetime import UTC
from functools import partial
from zoneinfo import ZoneInfo

import openpyxl
import pytest
import xlwt

from support import meter_exports as exports
from support.meter_exports import BERLIN, POINT, fields, found, load, rounded, table
from tauheat.readers.meters import read_meters

DMY, ISO = "%d.%m.%Y %H:%M", "%Y-%m-%d %H:%M"
# A plain day, and the days around both changes of the clocks.
SPANS = [("2026-03-17", 1), ("2026-03-28", 3), ("2025-10-25", 3)]

# Header, pattern of a row, and minutes.
TABLES = {
    "de bare unit": (
        "Kundennummer;1\nBeginn;03.03.2026\nEnde;04.03.2026\n\nDatum;Zeit;kWh;Status",
        "{s:%d.%m.%Y;%T};{KWH};Der Wert ist gültig",
        15,
    ),
    "de from and to": (
        f"Datum;Zeit von;Zeit bis;Haus - {POINT}001 - Verbrauch [kWh];;",
        "{s:%d.%m.%Y;%T};{e:%T};{KWH};;",
        15,
    ),
    "de ends by the new clock": ("Datum;Leistung [kW]", f"{{e:{DMY}}};{{KW}}", 15),
    "de ends to 24:00": ("Datum;Uhrzeit;Verbrauch (kWh)", "{s:%d.%m.%Y};{until};{KWH}", 15),
    "de ends to 00:00 of the same date": ("Datum;Uhrzeit;kW", "{s:%d.%m.%Y};{e:%H:%M};{KW}", 15),
    "de named end": ("Ende Ablesezeitraum;Messintervall;Verbrauch [kWh]", "{end_iso};QH;{KWH}", 15),
    "de unit column": ("DatumUhrzeit;Verbrauch;Einheit", f"{{s:{DMY}}};{{KW}};KW", 15),
    "de unit below": ("Zeitstempel;Wirkleistung\n;MW", f"{{s:{DMY}}};{{MW:.6f}}", 15),
    "de substitute column": (
        "Datum von;Datum bis;Energiemenge in kWh;Ersatzwert",
        f"{{s:{DMY}}};{{e:{DMY}}};{{KWH}};",
        15,
    ),
    "de obis rows": (
        "Zeitstempel;Obiscode;Wert (kWh);Angezeigter Zeitraum",
        f"{{e:{DMY}}};2.8.0;0,5;01.03.2023 - 31.03.2023\n"
        f"{{e:{DMY}}};1.8.0;{{KWH}};01.03.2023 - 31.03.2023",
        15,
    ),
    "de community": (
        "Messzeitpunkt;Restnetzbezug (kWh);Verbrauch (kWh);Qualität;Eigendeckung (kWh);",
        f"{{e:{DMY}}};0,001;{{KWH}};L1;0,002;",
        15,
    ),
    "de register beside it": (
        "Ablesezeitpunkt;Zaehlerstand Gesamt - 1.8.0;Verbrauch Gesamt - 1.8.0;"
        "Status Gesamt - 1.8.0;Verbrauch Hochtarif - 1.8.1",
        "{end_iso};{TOTAL};{KWH};VAL;",
        15,
    ),
    "de range": ("Datum;Verbrauch - Einheit kWh", f"{{s:{DMY}}} - {{e:{DMY}}};{{KWH}}", 60),
    "de clock range": (
        "Tag;Uhrzeit;Bezug [kWh];Lieferung [kWh]",
        "{s:%d.%m.%y;%H:%M}-{until};{KWH};0,5",
        15,
    ),
    "de zone column": (
        "Datum;von;Zeitzone von;bis;Zeitzone bis;Menge kWh",
        "{utc:%d.%m.%Y;%H:%M};UTC;;UTC;{KWH}",
        15,
    ),
    "de summer time column": ("Beginn;Zone;Wert kW", f"{{s:{DMY};%Z}};{{KW}}", 15),
    "de zone over the clock": ("Datum;Uhrzeit (UTC);kW", "{utc:%d.%m.%Y;%H:%M};{KW}", 15),
    "de zone in the titles": ("Zeitzone;UTC\nvon;kW", f"{{utc:{DMY}}};{{KW}}", 15),
    "de reactive beside it": (
        "Datum;Zeit;Blindleistung kvar;1-1:2.29.0 kW;1-1:1.29.0 kW",
        "{s:%d.%m.%Y;%H:%M};0,7;0,1;{KW}",
        15,
    ),
    "ch tariffs": ("Zeitraum;HT [kWh];NT [kWh]", f"{{s:{DMY}}};{{kwh}};0.000", 15),
    "be registers": (
        "Van datum;Van tijdstip;Tot datum;Tot tijdstip;EAN;Meter;Metertype;Register;Volume;Eenheid",
        '{s:%d-%m-%Y;%T};{e:%d-%m-%Y;%T};="541448800000000011";1SAG1;Digitale Meter;Afname {day};'
        "{KWH};kWh\n"
        '{s:%d-%m-%Y;%T};{e:%d-%m-%Y;%T};="541448800000000011";1SAG1;Digitale Meter;Injectie {day};'
        "0,2;kWh",
        15,
    ),
    "be french": (
        "Du (date);De (heure);Au (date);À (heure);Code EAN;Registre;Volume;Unité",
        "{s:%d/%m/%Y;%T};{e:%d/%m/%Y;%T};541448800000000011;Prélèvement jour;{KWH};kWh\n"
        "{s:%d/%m/%Y;%T};{e:%d/%m/%Y;%T};541448800000000011;Injection jour;0,2;kWh",
        15,
    ),
    "nl tariff columns": (
        "datum_tijd;levering_normaal;levering_laag;teruglevering_normaal;buitentemperatuur",
        "{e:%d-%m-%Y %T %z};;{KWH};0,10;-",
        15,
    ),
    "nl gas beside it": (
        "Datum,EAN,Verbruik,Type",
        "{iso},871687100000000011,{kwh},Elektriciteit\n{iso},871687100000000028,0.4,Gas",
        60,
    ),
    "fr enedis": (
        "Identifiant PRM;Type de donnees;Date de debut;Date de fin;Grandeur physique;"
        "Grandeur metier;Etape metier;Unite;Pas en minutes\n16401220101758;Courbe de charge;"
        "01/09/2025;21/08/2026;Energie active;Consommation;Comptage Brut;W;\nHorodate;Valeur",
        "{end_iso};{w}",
        30,
    ),
    "fr long": (
        "Identifiant PRM;Date de début;Date de fin;Grandeur physique;Grandeur métier;Unité;"
        "Horodate;Valeur;Nature;Pas",
        "16401220101758;2025-01-01 00:00:00;2026-06-01 00:00:00;PA;CONS;W;{e:%F %T};{w};B;PT30M\n"
        "16401220101758;2025-01-01 00:00:00;2026-06-01 00:00:00;PRI;CONS;VAr;{e:%F %T};7;B;PT30M",
        30,
    ),
    "fr start and end": ("debut;fin;kW", "{s:%d/%m/%Y %T};{e:%d/%m/%Y %T};{KW}", 30),
    "es hours": (
        "CUPS;Fecha;Hora;AE_kWh;AS_KWh;AE_AUTOCONS_kWh;REAL/ESTIMADO",
        "ES0021000000000000AB;{s:%d/%m/%Y};{n};{KWH};0,3;;R",
        60,
    ),
    "es datadis": (
        "cups;fecha;hora;consumo_kWh;metodoObtencion;energiaVertida_kWh",
        "ES0021000000000000AB;{s:%Y/%m/%d};{until};{KWH};Real;0,1",
        60,
    ),
    "es summer flag": (
        "CUPS;FECHA-HORA;INV / VER;PERIODO TARIFARIO;CONSUMO Wh;GENERACION Wh",
        "ES0021000000000000AB;{e:%Y/%m/%d %H:%M};0;Valle;{wh};0",
        60,
    ),
    "it quarters": (
        "POD;Data;Quarto d'ora;Energia attiva prelevata (kWh)",
        "IT001E00000001;{s:%Y%m%d};{n};{KWH}",
        15,
    ),
    "pt e-redes": (
        "Dados Gerais\n\nCPE;PT0002000000000000AB\nData de Início;2024-09-13\nIntervalo;15 min\n\n"
        "Contador;Data;Hora;Consumo registado, Ativa (kW);Estado",
        "000001234567890;{e:%Y/%m/%d;%H:%M};{kw};Real",
        15,
    ),
    "dk eloverblik": (
        "Målepunkt id;Fra dato;Til dato;Mængde;Måleenhed;Kvalitet;Type;",
        "571313100000000011;{s:%F %H.%M};{e:%F %H.%M};{KWH};KWH;Målt;Tidsserier;",
        60,
    ),
    "no elhub": ("Fra;Til;KWH 60 Forbruk;Kvalitet", f"{{s:{DMY}}};{{e:{DMY}}};{{KWH}};Avlest", 60),
    "no elhub long": (
        "Fra,Til,Målenavn,Volum,Enhet,Kvalitet,Registreringstidspunkt",
        '{iso},{end_iso},KWH 60 Forbruk,"{KWH}",kWh,Målt,{e:%F}T23:11:05+01:00',
        60,
    ),
    "se": ("Datum;Förbrukning (kWh);Kostnad (kr);Temperatur", f"{{s:{ISO}}};{{KWH}};1,25;-3", 60),
    "fi datahub": (
        "Mittauspisteen tunnus;Tuotteen tyyppi;Resoluutio;Yksikkötyyppi;Alkuaika;Määrä;Laatu",
        "643000000000000011;8716867000030;PT15M;kWh;{utc:%FT%TZ};{KWH:.6f};OK",
        15,
    ),
    "fi weekdays": (
        '"Ajankohta";"Laskutettava kulutus (kWh)";"Ylijäämätuotanto (kWh)";"Ulkolämpötila (°C)"',
        '"tiistai {s.day}.{s.month}.{s:%Y %H:%M}";"{KWH}";"Ei kulutustietoja.";"-1,40"',
        60,
    ),
    "ee": (
        "EIC;38ZEE-00000000-1\nPeriood;01.01.2025 - 01.06.2026\n\n"
        "Algusaeg;Lõppaeg;Päev/öö;Tarbimine (kWh);Tootmine (kWh)",
        f"{{s:{DMY}}};{{e:{DMY}}};Öö;{{KWH}};0,1",
        60,
    ),
    "pl tauron": (
        "Data; Wartość kWh;Rodzaj;",
        "{s:%F} {until};{KWH};pobór;\n{s:%F} {until};0,100;oddanie;",
        60,
    ),
    "pl enea": (
        "Data;Energia czynna pobrana przed bilansowaniem (kWh);Energia czynna oddana przed "
        "bilansowaniem (kWh);Energia czynna pobrana po bilansowaniu (kWh);Status",
        '="{last:%F %H:%M}";{KWH};0,1;0,2;Dane rzeczywiste',
        60,
    ),
    "cz": (
        '"Datum";"+A/123456 [kW]";"Status";"Datum";"-A/123456 [kW]";"Status";',
        "{s:%d.%m.%Y} {until}:00;{KW};naměřená data OK;"
        "{s:%d.%m.%Y} {until}:00;0,3;naměřená data OK;",
        15,
    ),
    "si": (
        "Merilno mesto,Časovna značka,Leto,Energija A+,Energija A-,P+ Prejeta delovna moč,Blok",
        "7-00001,{e:%FT%H:%M},2026,{kwh},0.0100,{kw},5",
        15,
    ),
    "hu": (
        "POD;Időbélyeg;Típus;Érték;Mértékegység",
        "HU000210F11-U1;{s:%Y.%m.%d. %H:%M};+A;{KWH};kWh",
        15,
    ),
    "ie": (
        "MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time",
        "10000000001,30000001,0.2,Active Export Interval (kW),{e:%d-%m-%Y %H:%M}\n"
        "10000000001,30000001,{kw},Active Import Interval (kW),{e:%d-%m-%Y %H:%M}",
        30,
    ),
    "uk octopus": (
        "Consumption (kWh), Estimated Cost Inc. Tax (p), Start, End",
        "{kwh}, 9.1, {iso}, {end_iso}",
        30,
    ),
    "uk settlement periods": (
        "MPAN,Settlement Date,Settlement Period,kWh",
        "1200000000001,{s:%d/%m/%Y},{n},{kwh}",
        30,
    ),
    "unix": ("timestamp,power_w", "{unix},{w}", 15),
    "unit in the cells": ("Time,Usage", "{iso},{wh} Wh", 15),
    "date in three columns": (
        "Year,Month,Day,Hour,kWh",
        "{s.year},{s.month},{s.day},{n},{kwh}",
        60,
    ),
    "es f5d": ("", "ES0237000000000000AB0F;{e:%Y/%m/%d %H:%M};1;{wh};;;;;;1;0;TA/1;", 60),
    "at stacked headings": (
        f"MeteringpointID;{POINT}001;MM;{POINT}001;MM;{POINT}002\n"
        "Period start;2023-01-01 00:00:00;;;;\n"
        "Metering Interval;QH;;QH;;QH\nReason;SM;;SM;;SM\nNumber of Metering Intervals;;;;;\n"
        "Metercode;Gesamtverbrauch lt. Messung (bei Teilnahme gem. Erzeugung) [KWH];;"
        "Anteil gemeinschaftliche Erzeugung [KWH];;Gesamte gemeinschaftliche Erzeugung [KWH]\n"
        "Spaltensumme;812,5;L1;3,5;L1;7,5",
        "{s:%F %T};{KWH};L1;0,1;L1;0,4",
        15,
    ),
    "two rows of headings": (";Einspeisung;Bezug\nZeit;kWh;kWh", f"{{s:{DMY}}};0,5;{{KWH}}", 15),
    "clock without a colon": ("Date;Time;kW", "{s:%Y%m%d;%H%M};{KW}", 15),
    "no header": ("", "{iso};{KWH}", 15),
}
WRITERS = {
    "side by side": exports.side_by_side,
    "dates above their times": exports.dates_above,
    "numbered across": partial(exports.row_a_day, first="Data", heading="H{n:02} kWh"),
    "mscons": exports.mscons,
    "octopus": exports.octopus,
    "tibber": exports.tibber,
    "enedis": exports.enedis_json,
    "eloverblik": exports.eloverblik,
    "sdat": exports.sdat,
    "web page": exports.web_page,
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_its_load_through_both_changes_of_the_clocks(saved, name):
    header, pattern, minutes = TABLES[name]
    for (day, days), order in zip(SPANS, (-1, 1, 1), strict=True):
        slots = load(day, days, minutes)
        text = table(header, pattern, slots, order=order)
        assert found(read_meters(saved(text)).power) == rounded(slots), day


@pytest.mark.parametrize("name", WRITERS)
def test_other_shapes_give_their_load(saved, name):
    for day, days in SPANS:
        slots = load(day, days)
        assert found(read_meters(saved(WRITERS[name](slots))).power) == rounded(slots), day


@pytest.mark.parametrize(
    "write",
    [
        partial(exports.row_a_day, first="Giorno", heading="{s:%H:%M}-{until}"),
        partial(exports.row_a_day, first="Date", heading="[{until}]"),
        partial(exports.row_a_day, first="Date", heading="{e:%H:%M}"),
        partial(exports.row_a_day, first="Datum", heading="{s:%H:%M}"),
        exports.column_a_day,
    ],
)
def test_times_or_days_may_run_across(saved, write):
    slots = load("2026-03-10", 8, 30)
    assert found(read_meters(saved(write(slots))).power) == rounded(slots)


@pytest.mark.parametrize(
    ("name", "page"), [("pl tauron", "cp1250"), ("cz", "cp1250"), ("de bare unit", "utf-16-le")]
)
def test_the_encoding_does_not_hide_the_words(saved, name, page):
    header, pattern, minutes = TABLES[name]
    slots = load(minutes=minutes)
    assert found(read_meters(saved(table(header, pattern, slots).encode(page))).power) == rounded(
        slots
    )


def test_an_autumn_hour_may_be_interleaved_and_in_another_zone(saved):
    lisbon = ZoneInfo("Europe/Lisbon")
    slots = load("2025-10-26", zone=lisbon)
    rows = sorted(fields(slots, lisbon), key=lambda row: f"{row['e']:%F %T}")
    text = "Data;Hora;Consumo registado (kW)\n" + "".join(
        f"{r['e']:%F;%H:%M};{r['kw']}\n" for r in rows
    )
    assert found(read_meters(saved(text), lisbon).power) == rounded(slots)


@pytest.mark.parametrize("day", ["2026-03-29", "2025-10-26"])
def test_hours_may_be_numbered_by_the_clock(saved, day):
    slots = load(day, minutes=60)
    rows = "".join(f"{r['s']:%F};{r['s'].hour + 1};{r['KWH']}\n" for r in fields(slots))
    assert found(read_meters(saved("Fecha;Hora;kWh\n" + rows)).power) == rounded(slots)


@pytest.mark.parametrize("skipped", ["", "0"])
def test_a_spring_day_may_keep_a_column_for_its_skipped_hour(saved, skipped):
    slots = load("2026-03-29", minutes=60)
    cells = [f"{row['KWH']}" for row in fields(slots)]
    header = "KodPP;DataOdczytu;Kierunek;" + ";".join(f"H{hour:02}" for hour in range(1, 26))
    row = ";".join(
        ["590543", "20260329", "En. czynna pobrana", *cells[:2], skipped, *cells[2:], ""]
    )
    fed = "590543;20260329;En. czynna oddana" + ";0" * 24 + ";"
    assert found(read_meters(saved(f"{header}\n{row}\n{fed}\n")).power) == rounded(slots)


def test_the_repeated_hour_may_be_marked(saved):
    slots = load("2025-10-26", minutes=60)
    text = table("von;kW", f"{{s:{DMY}}};{{KW}}", slots)
    text = text.replace("02:00;", "02:00 A;", 1).replace("02:00;", "02:00 B;", 1)
    assert found(read_meters(saved(text)).power) == rounded(slots)


def test_a_file_may_change_from_hours_to_quarters(saved):
    slots = load("2025-09-29", 2, 60) + load("2025-10-01", 2)
    for pattern in ("{iso};{KWH}", "{end_iso};{KWH}"):
        header = "Beginn;kWh" if "{iso}" in pattern else "Ende;kWh"
        assert found(read_meters(saved(table(header, pattern, slots))).power) == rounded(slots)


def test_workbooks_old_and_new_and_archives(saved):
    slots = load("2025-10-25", 2)
    rows = [(r["s"].replace(tzinfo=None), float(r["kwh"])) for r in fields(slots)]
    new, old, files = openpyxl.Workbook(), xlwt.Workbook(), [io.BytesIO() for _ in range(3)]
    new.active.append(["Kunde", "Muster"])
    for name, part in (("25", rows[:96]), ("26", rows[96:]), ("Einspeisung", rows[:50])):
        sheet = new.create_sheet(name)
        for row in [("Datum", "kWh"), *part]:
            sheet.append(row)
    sheet, style = old.add_sheet("Lastgang"), xlwt.easyxf(num_format_str="DD.MM.YYYY hh:mm")
    for at, (time, kwh) in enumerate([("Datum", "kWh"), *rows]):
        sheet.write(at, 0, time, style)
        sheet.write(at, 1, kwh)
    new.save(files[0])
    old.save(files[1])
    with zipfile.ZipFile(files[2], "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", exports.simple(slots[:100]))
        archive.writestr("b/b.csv", exports.simple(slots[100:]))
        archive.writestr("__MACOSX/._a.csv", b"\0\5")
    for raw in (
        *(file.getvalue() for file in files),
        gzip.compress(exports.simple(slots).encode()),
    ):
        assert found(read_meters(saved(raw)).power) == rounded(slots)


def test_days_in_utc_are_told_by_the_local_midnight(saved):
    slots = load()
    text = table("Zeit;kW", "{e:%FT%TZ};{KW}", slots, UTC)
    assert found(read_meters(saved(text), BERLIN).power) == rounded(slots)
