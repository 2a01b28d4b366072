"""Which columns hold the values, the meter, the register and the status."""

import re
from dataclasses import replace

import numpy as np

from tauheat.readers.meters.meter_names import find_meter_column, titled, titled_meter
from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import NUMBERS, Kind, kind_of
from tauheat.readers.series.header import Headed
from tauheat.readers.series.labels import Label, Rank, find_point, find_unit, is_flag, read_label
from tauheat.readers.series.layout import (
    SeriesLayout,
    ValueColumn,
    free_columns,
    number_columns,
    refusal,
)
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.series.time_columns import TimeColumns, find_times
from tauheat.readers.tables.columns import key, listed
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

_STAND_IN = "from the grid"  # a part of its own, which counts only where the whole has no value
_PLAIN_NAME = re.compile("(?:power|load|leistung|last|energy|consumption|verbrauch)(?:[km]?wh?)?")
_DIRECTION = terms.Terms("richtung richting direction grandeur_metier obis kennzahl kierunek")
_OWN_NAMES = {False: "powerkw", True: "targetkw"}


def find_layouts(
    whole: Headed, sheet_name: str, options: SeriesOptions
) -> list[tuple[Headed, SeriesLayout]]:
    """One for each of the tables that stand side by side."""
    layouts, errors = [], []
    for table in whole.side_by_side():
        try:
            layout = _directed(_layout(table, options), [sheet_name, *titled(table, _DIRECTION)])
            layouts.append((table, layout))
        except InputError as error:
            errors.append(error)
    if not layouts:
        raise errors[0]
    return layouts


def _layout(table: Headed, options: SeriesOptions) -> SeriesLayout:
    times = find_times(table, options)
    free = free_columns(table, times)
    registers = [at for at in free if _is_register(table, at)]
    if options.meter_column:
        meter: int | None = table.find(options.meter_column, "--meter-column")
    else:
        unsaid = [at for at in free if at not in registers or terms.METERING_POINT(table.names[at])]
        meter = find_meter_column(table, times, unsaid)
    free, registers = ([at for at in columns if at != meter] for columns in (free, registers))
    statuses = [at for at in free if at not in registers and _is_status(table, at)]
    numeric = [at for at in free if at not in registers + statuses and _is_quantity(table, at)]
    if times.across:
        label = read_label(re.sub(r"[\d:]+", " ", table.names[min(times.across)]))
        label = replace(label, text=label.text.strip(" -–[]_"), part="")
        values, left_out = [ValueColumn(at, label, titled_meter(table)) for at in times.across], []
    else:
        values = _value_columns(table, times, numeric, options)
        used = {value.at for value in values}
        others = [
            read_label(table.names[at]) for at in numeric if at not in used and _filled(table, at)
        ]
        left_out = [label.text for label in others if label.rank not in (Rank.OTHER, Rank.UNNAMED)]
        registers = [at for at in registers if at not in used]
    values = [
        replace(v, status=next((at for at in statuses if at > v.at), max(statuses, default=None)))
        for v in values
    ]
    if not times.role and not times.numbered:
        role = _role_by_register(table, values[0])
        times = replace(times, role=role, why="going by the register beside them")
    return SeriesLayout(times, values, options, meter, registers, left_out, _titled_unit(table))


def _titled_unit(table: Headed) -> str:
    stated = next(filter(None, map(find_unit, titled(table, terms.UNIT))), "")
    units = {find_unit(cell) for row in table.titles for cell in row} - {""}
    return stated or (units.pop() if len(units) == 1 else "")


def _directed(layout: SeriesLayout, titles: list[str]) -> SeriesLayout:
    """A title or the sheet's name may say that a neutral column is feed-in."""
    if not any(
        read_label(title).rank is Rank.FEED_IN and terms.FEED_IN.found(title) != ["export"]
        for title in titles
    ):
        return layout
    values = [
        value
        if value.label.rank is Rank.CHOSEN
        else replace(value, label=replace(value.label, rank=Rank.FEED_IN))
        for value in layout.values
    ]
    return replace(layout, values=values)


def _is_register(table: Headed, at: int) -> bool:
    name, cells = table.names[at], table.distinct(at)
    if len(cells) > 30:
        return False
    labels = [read_label(cell) for cell in cells]
    if table.kinds[at] in NUMBERS:
        obis = all(re.fullmatch(r"\s*\d\.\d\d?\.\d\s*|", cell) for cell in cells)
        tariff = terms.TARIFF(name) and len(name.split()) == 1 and all(map(str.isdigit, cells))
        return obis or tariff
    if terms.STATUS(name) and not terms.REGISTER(name):
        return False
    telling = any(label.unit or label.rank in (Rank.FEED_IN, Rank.CONSUMPTION) for label in labels)
    named = terms.REGISTER(name) or terms.UNIT(name) or terms.TARIFF(name)
    if table.kinds[at] is Kind.EMPTY:
        return named and read_label(name).rank is Rank.UNNAMED
    if terms.STATUS(name):
        return telling
    return named or (telling and not terms.CUSTOMER(name) and not any(map(terms.MISSING, cells)))


def _is_status(table: Headed, at: int) -> bool:
    name = table.names[at]
    if not name and not _filled(table, at):
        return not any(table.names[later] for later in table.names if later > at)  # for remarks
    if table.kinds[at] is Kind.TEXT and any(map(terms.ESTIMATED, table.distinct(at)[:30])):
        return len(table.distinct(at)) < 10 and not terms.CUSTOMER(name)
    return (terms.STATUS(name) and not find_unit(name)) or is_flag(name)


def _filled(table: Headed, at: int) -> bool:
    return table.kinds[at] is not Kind.EMPTY


def _is_quantity(table: Headed, at: int) -> bool:
    name, cells = table.names[at], table.distinct(at)
    if read_label(name).rank is not Rank.UNNAMED:
        return table.kinds[at] is not Kind.TEXT or any(kind_of(c) in NUMBERS for c in cells[:50])
    is_id = len(cells) == 1 and len(cells[0].lstrip("0")) > 4
    counter = len(cells) > 3 and [cell.strip() for cell in cells[1:4]] in (list("123"), list("234"))
    if not _filled(table, at):
        return bool(name)
    return table.kinds[at] in NUMBERS and not (is_id and cells[0].isdigit()) and not counter


def _value_columns(
    table: Headed, times: TimeColumns, numeric: list[int], options: SeriesOptions
) -> list[ValueColumn]:
    named = [table.find(name, "--value-column") for name in options.value_column]
    own = [at for at in numeric if key(table.names[at]) == _OWN_NAMES[options.is_target]]
    targets = [at for at in numeric if options.is_target and terms.TARGET(table.names[at])]
    if len(own) > 1 and not named:
        raise table.error(f"columns {own[0] + 1} and {own[1] + 1} have the same name; remove one")
    labels = {at: read_label(table.names[at]) for at in named or own or targets or numeric}
    if named or own or targets:
        labels = {at: replace(label, rank=Rank.CHOSEN) for at, label in labels.items()}
    labels = {at: label for at, label in labels.items() if label.rank is not Rank.OTHER}
    # Among a column for each meter, an empty one is of a meter that joins later.
    unnamed = [at for at, label in labels.items() if label.rank is Rank.UNNAMED]
    if sum(_filled(table, at) for at in unnamed) < 2:
        labels = {at: labels[at] for at in labels if at not in unnamed or _filled(table, at)}
    if not labels:
        wanted = "target_kw, or another" if options.is_target else "power_kw, or another"
        cause = f"no column {wanted} of electric power or energy"
        if not number_columns(table, times):
            raise table.error(cause)
        raise refusal(table, times, options, f"{cause}; name one with --value-column")
    if not named:
        best = max(label.preference for label in labels.values())
        filled = [labels[at].preference for at in labels if _filled(table, at)]
        # A better column that is empty so far may fill further down, so it is read as well.
        least = max((p for p in filled if p[0] > Rank.UNNAMED or best[0] == p[0]), default=best)
        labels = {at: label for at, label in labels.items() if label.preference >= least}
    if not (columns := _with_meters(table, labels, bool(named))):
        cause = (
            f"{listed(map(table.name, labels), 6)} may each be the load; choose with "
            "--value-column, which may be repeated to sum several"
        )
        raise refusal(table, times, options, cause)
    return columns if named or len(columns) > 1 else columns + _stand_in(table, columns[0], numeric)


def _role_by_register(table: Headed, column: ValueColumn) -> str:
    """A register beside the values shows whether it had counted each by the time in its row."""
    values = _sampled(table, column.at)
    for at, name in table.names.items():
        if read_label(name).running_total and not column.label.running_total:
            rises = np.diff(_sampled(table, at))
            ends, starts = (
                np.count_nonzero((some > 0) & (np.abs(rises - some) < 1e-6))
                for some in (values[1:], values[:-1])
            )
            if max(ends, starts) > 2 * min(ends, starts) + 2:
                return "end" if ends > starts else "start"
    return ""


def _sampled(table: Headed, at: int) -> FloatArray:
    cells = (cell.strip().replace(",", ".") for cell in table.sample.columns[at][:200])
    return np.array(
        [float(c) if re.fullmatch(r"[0-9]{1,15}\.?[0-9]*", c) else np.nan for c in cells]
    )


def _stand_in(table: Headed, column: ValueColumn, numeric: list[int]) -> list[ValueColumn]:
    """Before a home joined an energy community, only its share from the grid was filled in."""
    for at in numeric if "" in table.distinct(column.at) else ():
        label = read_label(table.names[at])
        alike = label.preference[1:] == column.label.preference[1:] and not column.label.part
        if at != column.at and alike and terms.FROM_GRID(label.text) and label.rank > Rank.FEED_IN:
            text = f"{label.text}, where that is blank"
            label = replace(label, text=text, rank=column.label.rank, part=_STAND_IN)
            return [replace(column, at=at, label=label)]
    return []


def _with_meters(table: Headed, labels: dict[int, Label], named: bool) -> list[ValueColumn]:
    """Columns of equal standing are tariffs of one meter, or a meter each. In doubt, none."""
    titled_name = titled_meter(table)
    meters = {at: find_point(" ".join(_above(table, at))) or titled_name for at in labels}
    kinds = {(meters[at], label.part, label.preference) for at, label in labels.items()}
    if len(kinds) < len(labels):
        meanings = {_meaning(label) for label in labels.values()}
        sums = [at for at, label in labels.items() if terms.SUM(label.text)]
        plain = [at for at, label in labels.items() if _PLAIN_NAME.fullmatch(key(label.text))]
        if len(best := sums or plain * (len(meanings) > 1)) == 1 and not named:
            return [ValueColumn(best[0], labels[best[0]], meters[best[0]])]
        names = [table.name(at) for at in labels]
        apart = len(set(names)) == len(names)
        # A few columns with unknown words may as well be consumption and feed-in.
        coded = len(names) > 3 or all(re.search(r"\d|\b[A-Z]\b", name) for name in names)
        if (len(meanings) > 1 or not apart or not coded) and not named:
            return []
        meters = {at: table.name(at) if apart else f"column {at + 1}" for at in labels}
    return [ValueColumn(at, label, meters[at]) for at, label in labels.items()]


def _above(table: Headed, at: int) -> list[str]:
    return [table.names[at], *(row[at] for row in table.titles if len(row) > max(at, 2))]


def _meaning(label: Label) -> tuple[str, ...]:
    """The words of a heading that say what is measured, and not where."""
    found = (terms.CONSUMPTION, terms.QUANTITY, terms.POWER, terms.DERIVED, terms.TARGET)
    return label.unit, *(word for term in found for word in term.found(label.text))
