"""Synthetic meter readings in the layouts of real exports. A slot is (start_s, length_s, kW)."""

import json
import random
from datetime import UTC, date, datetime, timedelta
from itertools import accumulate, groupby
from zoneinfo import ZoneInfo

from tauheat.model.days import day_span_s

BERLIN = ZoneInfo("Europe/Berlin")
POINT = "AT0010000000000000001000004711"  # three digits short of a metering point


def load(first_day="2026-03-03", days=1, minutes=15, meter=0, zone=BERLIN):
    """Powers that depend on the time and the meter alone, and give whole watt-hours."""
    first = date.fromisoformat(first_day)
    span_s = day_span_s(first, zone)[0], day_span_s(first + timedelta(days), zone)[0]
    return [
        (at_s, minutes * 60, random.Random(f"{meter} {at_s}").randrange(1, 250) * 0.012)
        for at_s in range(*span_s, minutes * 60)
    ]


def summed(*loads):
    return [(*slots[0][:2], sum(slot[2] for slot in slots)) for slots in zip(*loads, strict=True)]


def rounded(slots):
    return [(start_s, length_s, round(kw, 6)) for start_s, length_s, kw in slots]


def found(series):
    columns = series.start_s.tolist(), series.length_s.tolist(), series.values.tolist()
    return rounded(zip(*columns, strict=True))


class Comma(float):
    def __format__(self, spec):
        return format(float(self), spec or ".3f").replace(".", ",")


def fields(slots, zone=BERLIN):
    """What a row's pattern may name: s and e are start and end, and capitals a decimal comma."""
    totals = accumulate((kw * length_s / 3600 for _, length_s, kw in slots), initial=4711.0)
    for (start_s, length_s, kw), before in zip(slots, totals, strict=False):
        start, kwh = datetime.fromtimestamp(start_s, zone), kw * length_s / 3600
        old_clock = start.replace(tzinfo=None) + timedelta(seconds=length_s)
        hours = old_clock.hour or (0 if old_clock.minute else 24)
        yield {
            "s": start,
            "e": datetime.fromtimestamp(start_s + length_s, zone),
            "utc": start.astimezone(UTC),
            "iso": start.isoformat(),
            "end_iso": datetime.fromtimestamp(start_s + length_s, zone).isoformat(),
            "last": old_clock - timedelta(seconds=1),
            "until": f"{hours:02}:{old_clock:%M}",  # by the start's clock, up to 24:00
            "unix": start_s,
            "n": (start_s - day_span_s(start.date(), zone)[0]) // length_s + 1,
            "kw": f"{kw:.3f}",
            "kwh": f"{kwh:.3f}",
            "w": round(kw * 1e3),
            "wh": round(kwh * 1e3),
            "KW": Comma(kw),
            "KWH": Comma(kwh),
            "MW": Comma(kw / 1e3),
            "TOTAL": Comma(before + kwh),
            "BEFORE": Comma(before),
            "day": "Dag" if 7 <= start.hour < 22 else "Nacht",
        }


def table(header, pattern, slots, zone=BERLIN, order=1):
    rows = [pattern.format(**row) for row in fields(slots, zone)]
    return "\n".join([header, *rows[::order]]) + "\n"


def by_day(slots):
    return [list(day) for _, day in groupby(fields(slots), lambda row: row["s"].date())]


def simple(slots, point=""):
    title = f"Zählpunkt;{POINT}{point}\n" * bool(point)
    return table(title + "Beginn;Verbrauch [kWh]", "{s:%d.%m.%Y %H:%M};{KWH}", slots)


def dates_above(slots):
    """Newest first, with each date on a row of its own and its last reading at 00:00."""
    lines = ["Récapitulatif de mes puissances atteintes en W", ""]
    lines += [
        "Date et heure de relève par le distributeur;Puissance atteinte (W);Nature de la donnée"
    ]
    for day in by_day(slots)[::-1]:
        lines += [
            f"{day[0]['s']:%d/%m/%Y};;",
            *(f"{r['e']:%T};{r['w']};Réelle" for r in day[::-1]),
            "",
        ]
    return "\n".join(lines)


def row_a_day(slots, first, heading, cell="{KWH}"):
    days = by_day(slots)
    lines = [";".join([first, *(heading.format(**row) for row in max(days, key=len))])]
    lines += [";".join([f"{d[0]['s']:%d/%m/%Y}", *(cell.format(**row) for row in d)]) for d in days]
    return "\n".join(lines) + "\n"


def column_a_day(slots):
    days = by_day(slots)
    lines = [";".join(["kWh", *(f"{day[0]['s']:%d.%m.%Y}" for day in days)])]
    for rows in zip(*days, strict=True):
        lines.append(";".join([f"{rows[0]['s']:%H:%M}", *(f"{row['KWH']}" for row in rows)]))
    return "\n".join(lines) + "\n"


def side_by_side(slots):
    """Whole days on the left, and quarter-hours on the right."""
    span = "{s:%d.%m.%Y %T};{last:%d.%m.%Y %T};{KWH}"
    days = [
        f"{d[0]['s']:%d.%m.%Y} 00:00:00;{d[0]['s']:%d.%m.%Y} 23:59:59;31,5" for d in by_day(slots)
    ]
    lines = [f"{POINT}001;;;{POINT}001;;", "kWh;;;kWh;;", ";".join(["DATE_FROM;DATE_TO;VALUE"] * 2)]
    for at, row in enumerate(fields(slots)):
        lines.append(f"{days[at] if at < len(days) else ';;'};{span.format(**row)}")
    return "\n".join(lines) + "\n"


def mscons(*loads):
    segments = ["UNB+UNOC:3+9900000000001:500+9900000000002:500+260304:0600+1++TL"]
    for number, slots in enumerate(loads):
        segments += [f"UNH+{number}+MSCONS:D:04B:UN:2.4c", "DTM+137:202603040600?+00:303"]
        segments += [f"LOC+172+5123869678{number}", "DTM+163:202001010000?+00:303"]
        for register, share in (("1", 1), ("2", 0.5)):
            segments += ["LIN+1", f"PIA+5+1-1?:{register}.29.0:SRW"]
            for start_s, length_s, kw in slots:
                segments.append(f"QTY+220:{share * kw * length_s / 3600:.3f}")
                for code, at_s in (("163", start_s), ("164", start_s + length_s)):
                    segments.append(
                        f"DTM+{code}:{datetime.fromtimestamp(at_s, UTC):%Y%m%d%H%M}?+00:303"
                    )
    return "UNA:+.? '" + "'".join([*segments, "UNZ+1+1"]) + "'"


def octopus(slots):
    results = [
        {"consumption": float(r["kwh"]), "interval_start": r["iso"], "interval_end": r["end_iso"]}
        for r in fields(slots)
    ]
    return json.dumps({"count": len(results), "next": None, "results": results[::-1]})


def tibber(slots):
    nodes = [
        {"from": r["iso"], "to": r["end_iso"], "cost": 0.3, "unitPrice": 0.25}
        | {"consumption": float(r["kwh"]), "consumptionUnit": "kWh"}
        for r in fields(slots)
    ]
    return json.dumps({"data": {"viewer": {"homes": [{"consumption": {"nodes": nodes}}]}}})


def enedis_json(slots):
    readings = [
        {
            "value": str(r["w"]),
            "date": f"{r['e']:%F %T}",
            "interval_length": f"PT{slots[0][1] // 60}M",
        }
        for r in fields(slots)
    ]
    kind = {"unit": "W", "measurement_kind": "power", "aggregate": "average"}
    about = {"usage_point_id": "16401220101758", "start": "2020-01-01", "reading_type": kind}
    return json.dumps({"meter_reading": about | {"interval_reading": readings}})


def eloverblik(slots):
    periods = [
        {
            "resolution": f"PT{slots[0][1] // 60}M",
            "timeInterval": {"start": f"{day[0]['utc']:%FT%TZ}", "end": day[-1]["end_iso"]},
            "Point": [
                {"position": str(r["n"]), "out_Quantity.quantity": r["kwh"]}
                | {"out_Quantity.quality": "A04"}
                for r in day
            ],
        }
        for day in by_day(slots)
    ]
    series = {"mRID": "571313100000000011", "measurement_Unit.name": "KWH", "Period": periods}
    return json.dumps({"result": [{"MyEnergyData_MarketDocument": {"TimeSeries": [series]}}]})


def sdat(slots, point="1", kind="Consumption"):
    observations = "".join(
        f"<rsm:Observation><rsm:Position><rsm:Sequence>{at}</rsm:Sequence></rsm:Position>"
        f"<rsm:Volume>{row['kwh']}</rsm:Volume></rsm:Observation>"
        for at, row in enumerate(fields(slots), 1)
    )
    return (
        '<?xml version="1.0"?><rsm:ValidatedMeteredData_12 xmlns:rsm="http://www.strom.ch">'
        "<rsm:HeaderInformation><rsm:Sender><rsm:ID><rsm:EICID>12X-1</rsm:EICID></rsm:ID>"
        "</rsm:Sender></rsm:HeaderInformation>"
        f"<rsm:MeteringData><rsm:Interval><rsm:StartDateTime>{next(fields(slots))['utc']:%FT%TZ}"
        "</rsm:StartDateTime></rsm:Interval><rsm:Resolution>"
        f"<rsm:Resolution>{slots[0][1] // 60}</rsm:Resolution><rsm:Unit>MIN</rsm:Unit>"
        "</rsm:Resolution>"
        f'<rsm:{kind}MeteringPoint><rsm:VSENationalID schemeID="VSE">CH{point}</rsm:VSENationalID>'
        f"</rsm:{kind}MeteringPoint>"
        "<rsm:Product><rsm:MeasureUnit>KWH</rsm:MeasureUnit></rsm:Product>"
        f"{observations}</rsm:MeteringData></rsm:ValidatedMeteredData_12>"
    )


def web_page(slots):
    rows = table("Datum;Förbrukning (kWh)", "{s:%F %H:%M};{KWH}", slots).splitlines()
    cells = "".join(f"<tr><td>{row.replace(';', '</td><td>')}</td></tr>" for row in rows)
    return f"<html><body><table>{cells}</table></body></html>"
