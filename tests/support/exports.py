"""Synthetic prices in the layout of each source's export. A slot is (start_s, length_s, price)."""

import json
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

from tauheat.model.days import day_span_s

BERLIN = ZoneInfo("Europe/Berlin")
GERMANY = "10Y1001A1001A82H"
_NAMESPACE = 'xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3"'


def slots(first_day, days=1, minutes=60):
    """Prices that depend on the time alone, and include negative ones and some above 1,000."""
    first = date.fromisoformat(str(first_day))
    begin_s, end_s = day_span_s(first, BERLIN)[0], day_span_s(first + timedelta(days), BERLIN)[0]
    starts_s = range(begin_s, end_s, minutes * 60)
    return [(at_s, minutes * 60, (at_s // 900 * 37 % 101) * 12.25 - 49) for at_s in starts_s]


def as_slots(series):
    columns = series.start_s.tolist(), series.length_s.tolist(), series.values.tolist()
    return list(zip(*columns, strict=True))


def clock(time_s, pattern, timezone=BERLIN):
    return datetime.fromtimestamp(time_s, timezone).strftime(pattern)


def iso(time_s, timezone=BERLIN):
    return datetime.fromtimestamp(time_s, timezone).isoformat()


def german(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def plain(rows):
    return "start,price_eur_mwh\n" + "".join(f"{iso(at_s)},{price}\n" for at_s, _, price in rows)


def smard(rows):
    zones = ("Deutschland/Luxemburg", "∅ Anrainer DE/LU", "Österreich", "DE/AT/LU")
    lines = ["\ufeffDatum von;Datum bis;" + ";".join(f"{z} [€/MWh] Original" for z in zones)]
    for at_s, _, price in rows:
        when = clock(at_s, "%d.%m.%Y %H:%M")
        lines.append(f"{when};{when};{german(price)};1,00;{german(price + 1)};-")
    return "\r\n".join(lines) + "\r\n"


def smard_english(rows):
    lines = ["Date;Start;End;Germany/Luxembourg [€/MWh];France [€/MWh]"]
    lines += [clock(at_s, "%b %d, %Y;%I:%M %p;?;") + f"{price:,.2f};7" for at_s, _, price in rows]
    return "\n".join(lines)


def _span(at_s, length_s, pattern, timezone):
    return " - ".join(clock(edge_s, pattern, timezone) for edge_s in (at_s, at_s + length_s))


def entsoe_old(rows):
    lines = ['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"']
    lines += [f'"{_span(s, n, "%d.%m.%Y %H:%M", BERLIN)}","{p}","EUR"' for s, n, p in rows]
    return "\n".join(lines) + "\n"


def entsoe_new(rows):
    lines = ['"MTU (UTC)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"']
    for at_s, length_s, price in rows:
        when = _span(at_s, length_s, "%d/%m/%Y %H:%M:%S", UTC)
        lines.append(f'"{when}","BZN|DE-LU","Sequence Sequence 2","{price + 5}",""')
        lines.append(f'"{when}","BZN|DE-LU","Sequence Sequence 1","{price}",""')
        lines.append(f'"{when}","BZN|FR","Without Sequence","7",""')
    return "\n".join(lines) + "\n"


def time_series(rows, sequence=None, curve="A03", zone=GERMANY, contract="A01"):
    """An ENTSO-E TimeSeries for each day. A price of None leaves its point out."""
    tag = "classificationSequence_AttributeInstanceComponent.position"
    text = ""
    for _, group in groupby(rows, lambda row: clock(row[0], "%F")):
        day = list(group)
        start, end = (clock(s, "%Y-%m-%dT%H:%MZ", UTC) for s in (day[0][0], sum(day[-1][:2])))
        points = "".join(
            f"<Point><position>{at}</position><price.amount>{row[2]}</price.amount></Point>\n"
            for at, row in enumerate(day, 1)
            if row[2] is not None
        )
        text += f"""<TimeSeries><in_Domain.mRID>{zone}</in_Domain.mRID>
<contract_MarketAgreement.type>{contract}</contract_MarketAgreement.type>
<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>
{f"<{tag}>{sequence}</{tag}>" if sequence else ""}<curveType>{curve}</curveType>
<Period><timeInterval><start>{start}</start><end>{end}</end></timeInterval>
<resolution>PT{day[0][1] // 60}M</resolution>{points}</Period></TimeSeries>"""
    return text


def entsoe_document(*series):
    root = "Publication_MarketDocument"
    return f'<?xml version="1.0"?>\n<{root} {_NAMESPACE}><type>A44</type>{"".join(series)}</{root}>'


def entsoe_xml(rows):
    others = [(at_s, length_s, 7) for at_s, length_s, _ in rows]
    return entsoe_document(time_series(others, sequence=2), time_series(rows, sequence=1))


def acknowledgement(reason):
    root = "Acknowledgement_MarketDocument"
    return f"<{root} {_NAMESPACE}><Reason><code>999</code><text>{reason}</text></Reason></{root}>"


def energy_charts_csv(rows):
    return (
        "\ufeffDatum (MEZ),Intraday (DE-LU),CO2 Auktion,Day Ahead Auktion (DE-LU)\n"
        + ',"Preis (EUR/MWh, EUR/tCO2)"' * 3
        + "".join(f"\n{iso(at_s).replace(':00+', '+')},1,2,{price}" for at_s, _, price in rows)
    )


def energy_charts(rows, unit="EUR / MWh"):
    times, prices = [row[0] for row in rows], [row[2] for row in rows]
    return json.dumps({"unix_seconds": times, "price": prices, "unit": unit, "deprecated": False})


def awattar(rows, country="de"):
    data = [
        {"start_timestamp": s * 1000, "end_timestamp": (s + n) * 1000, "marketprice": price}
        | {"unit": "Eur/MWh"}
        for s, n, price in rows
    ]
    return json.dumps({"object": "list", "data": data, "url": f"/{country}/v1/marketdata"})


def nordpool(rows, areas=("FI", "GER"), state="Final"):
    entries = [
        {"deliveryStart": iso(s, UTC), "deliveryEnd": iso(s + n, UTC)}
        | {"entryPerArea": {area: 7 if area == "FI" else price for area in areas}}
        for s, n, price in rows
    ]
    states = [{"state": state, "areas": areas}]
    return json.dumps({"multiAreaEntries": entries, "currency": "EUR", "areaStates": states})


def nordpool_csv(rows):
    lines = ["Delivery Start (CET);Delivery End (CET);FI Price (EUR);GER Price (EUR)"]
    lines += [clock(at_s, "%d.%m.%Y %H:%M:%S;") * 2 + f"7;{price}" for at_s, _, price in rows]
    return "\n".join(lines)


def octopus(rows):
    results = [
        {"valid_from": iso(s, UTC), "valid_to": iso(s + n, UTC), "payment_method": None}
        | {"value_exc_vat": price / 10.5, "value_inc_vat": price / 10}
        for s, n, price in reversed(rows)
    ]
    return json.dumps({"count": len(rows), "next": None, "results": results})


def tibber(rows, **homes):
    def home(name, rows):
        today = [{"total": p / 1000, "energy": 0.01, "startsAt": iso(s)} for s, _, p in rows]
        prices = {"current": {"currency": "NOK"}, "today": today, "tomorrow": []}
        return {"appNickname": name, "currentSubscription": {"priceInfo": prices}}

    listed = [home(name, own) for name, own in {"Home": rows, **homes}.items()]
    return json.dumps({"data": {"viewer": {"homes": [*listed, {"currentSubscription": None}]}}})


TABLES = (plain, smard, smard_english, entsoe_old, entsoe_new, energy_charts_csv, nordpool_csv)
ALL = (*TABLES, entsoe_xml, energy_charts, awattar, nordpool, octopus, tibber)
