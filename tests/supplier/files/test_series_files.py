import io
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.exports import BERLIN, as_slots, clock, iso, slots
from tauheat import InputError
from tauheat.readers.inputs import read_metered, read_prices, read_series, read_target

AUTUMN = slots("2025-10-25", 2, 30)


def table(header, rows, when=iso, value=str):
    return header + "\n" + "".join(f"{when(at_s)};{value(price)}\n" for at_s, _, price in rows)


def serial(time_s):
    wall = datetime.fromtimestamp(time_s, BERLIN).replace(tzinfo=UTC)
    return f"{wall.timestamp() / 86400 + 25569:.6f}"


@pytest.mark.parametrize(
    ("header", "when"),
    [
        ("start", "%Y-%m-%d %H:%M"),
        ("START", "%Y-%m-%dT%H:%M:%S.000%z"),
        ("Timestamp", "%Y/%m/%d %H:%M:%S %Z"),
        ("Zeitstempel", "%d.%m.%y %H:%M Uhr"),
        ("start", "%d.%m.%Y %H.%M"),
        ("start", "%d/%m/%Y %H:%M"),
        ("start", "%m/%d/%Y %I:%M %p"),
        ("start", "%a, %d %b %Y %H:%M"),
        ("start", "%d. Okt. %Y, %H:%M"),
        ("start", "%B %dth, %Y %I:%M%p"),
        ("start", "%d-%b-%y %H:%M"),
        ("start", "%Y%m%d%H%M"),
        ("Datum;Uhrzeit", "%d.%m.%Y;%H:%M - 23:59"),
        ("Time;Date", "%H:%M:%S;%Y-%m-%d"),
        ("start", lambda at_s: iso(at_s, ZoneInfo("Asia/Kolkata"))),
        ("start (UTC)", lambda at_s: clock(at_s, "%F %H:%M", UTC)),
        ("start (UTC+1)", lambda at_s: clock(at_s + 3600, "%F %H:%M", UTC)),
        ("start", lambda at_s: iso(at_s + at_s // 1800 % 5)),
        ("start", str),
        ("start", lambda at_s: at_s * 1000),
        ("start", serial),
    ],
)
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_every_spelling_of_time_gives_the_same_slots(saved, header, when, order):
    spell = when if callable(when) else lambda at_s: clock(at_s, when)
    text = table(f"{header};power_kw", AUTUMN[::order], spell)
    assert as_slots(read_metered(saved(text), BERLIN)) == AUTUMN


@pytest.mark.parametrize("first_hour", [0, 1])
def test_hours_may_be_numbered_beside_the_date(saved, first_hour):
    def when(at_s):
        return f"{clock(at_s, '%F')};{int(clock(at_s, '%H')) + first_hour}"

    rows = slots("2025-01-06", 2)
    assert as_slots(read_metered(saved(table("date;hour;power_kw", rows, when)), BERLIN)) == rows


def test_an_unnamed_index_and_a_footer_do_no_harm(saved):
    text = table(";power_kw", AUTUMN) + "Source: our meters;\n"
    assert as_slots(read_metered(saved(text), BERLIN)) == AUTUMN


def test_a_workbook_s_dates_are_local_times(saved):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Date", "Time", "Power (kW)"])
    for at_s, _, value in AUTUMN:
        wall = datetime.fromtimestamp(at_s, BERLIN)
        book.active.append([wall.date(), wall.time(), value])
    book.save(file)
    assert as_slots(read_metered(saved(file.getvalue()), BERLIN)) == AUTUMN


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_day_and_month_are_settled_by_days_in_a_row_or_else_refused(saved, pattern):
    def read(rows):
        text = table("start;power_kw", rows, lambda at_s: clock(at_s, pattern))
        return as_slots(read_metered(saved(text), BERLIN))

    assert read(slots("2025-01-06", 2)) == slots("2025-01-06", 2)
    with pytest.raises(InputError, match=r"row 2, column start: .* ambiguous.*2025-06-01"):
        read(slots("2025-01-06"))


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=2, max_size=6),
    st.sampled_from(["", ",", ".", " ", "'"]),
    st.sampled_from(".,"),
    st.sampled_from([1, 2, 4]),
)
def test_numbers_of_any_locale_are_read_exactly(tmp_path, numbers, grouping, mark, decimals):
    marks = str.maketrans({",": "" if grouping == mark else grouping, ".": mark})
    rows = [(*slot[:2], n / 10**decimals) for slot, n in zip(AUTUMN, numbers, strict=False)]
    text = table("start;power_kw", rows, value=lambda v: f"{v:,.{decimals}f}".translate(marks))
    (tmp_path / "meter.csv").write_text(text)
    assert as_slots(read_metered(tmp_path / "meter.csv", BERLIN)) == rows


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234", "2,5"], [1234, 2.5]),
        (["1.234", "2.5"], [1.234, 2.5]),
        (["1,234", "0,500"], [1.234, 0.5]),
        (["930,125", "1 020,500"], [930.125, 1020.5]),
        (["28,125", "31,500"] * 2, [28.125, 31.5] * 2),
        (["−5", "(6)", "7-", "+８"], [-5, -6, -7, 8]),
    ],
)
def test_the_column_settles_what_a_mark_means(saved, cells, values):
    rows = [(*slot[:2], cell) for slot, cell in zip(AUTUMN, cells, strict=False)]
    assert read_metered(saved(table("start;power_kw", rows)), BERLIN).values.tolist() == values


def test_a_run_s_prices_are_read_among_its_other_columns(saved):
    text = table("start;price_ct_kwh;target_kw;note", AUTUMN, value=lambda v: f"{v};5;x")
    prices = read_prices(saved(text), BERLIN)
    assert (as_slots(prices), prices.unit) == (AUTUMN, "price_ct_kwh")
    assert set(read_target(saved(text), BERLIN).values) == {5}


def test_other_units_are_converted(saved):
    def read(reader, column, *names):
        series = reader(saved(table(f"start;{column}", AUTUMN, value=lambda _: 2)), BERLIN, *names)
        return series.unit, series.values[0]

    assert read(read_target, "Target (MW)") == ("target_kw", 2000)
    assert read(read_prices, "Price (€/kWh)") == ("price_ct_kwh", 200)
    assert read(read_metered, "Energy [kWh]") == ("power_kw", 4)
    assert read(read_series, "wind_mw", "surplus_kw", "wind_kw") == ("surplus_kw", 2000)


def test_meter_readings_may_have_gaps(saved):
    rows = [*AUTUMN[:3], (*AUTUMN[3][:2], ""), *AUTUMN[4:9], *AUTUMN[60:]]
    metered = read_metered(saved(table("start;power_kw", rows)), BERLIN)
    assert as_slots(metered) == AUTUMN[:3] + AUTUMN[4:9] + AUTUMN[60:]
    assert metered.notes[-1].endswith("and in 1 more gaps")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2025-03-30 08:00;", "row 7, column target_kw: the cell is empty"),
        ("2025-03-30 08:00;-1", "row 7, column target_kw: '-1' is outside"),
        ("2025-03-30 08:00;1.200", "row 7, column target_kw: .* may mean 1.200 or 1200"),
        ("2025-03-30 07:00;2", "row 7: .* given twice: as 2 here, and as 1 in row 6"),
        ("2025-03-30 07:00:10;1", "row 7: .* less than a minute after row 6"),
        ("2025-03-30 07:20;1", "row 7: .* 20 minutes after row 6, but slots there are 60"),
        ("2025-03-30 02:00;1", "row 7, column start: .* does not exist in Europe/Berlin"),
        ("2025-02-30 08:00;1", "row 7, column start: .* no date in the calendar"),
        ("2025-03-30 25:00;1", "row 7, column start: .* no clock shows"),
        ("9999-03-30 08:00;1", "row 7, column start: .* between the years"),
        ("soon;1", "row 7, column start: 'soon' is no date"),
        (";1", "row 7, column start: the time is missing"),
    ],
)
def test_a_wrong_row_is_refused_with_place_and_cause(saved, row, message):
    good = "".join(f"2025-03-30 0{hour}:00;1\n" for hour in range(3, 8))
    with pytest.raises(InputError, match=r"input\.dat: " + message):
        read_target(saved(f"start;target_kw\n{good}{row}\n"), BERLIN)
