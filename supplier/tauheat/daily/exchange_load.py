"""Each day's load had the exchange's price been passed on. It is modelled once, and then kept."""

import hashlib
import io
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from zipfile import BadZipFile

import numpy as np

from tauheat.daily.job_day import JobDay
from tauheat.daily.past_days import PastDay
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError
from tauheat.twin import history
from tauheat.twin.exchange import exchange_load_kw

_CACHE_FORMAT = 1
_NEIGHBOURS = (-2, -1, 0, 1)  # the days whose prices bear on a day's load


def passed_on_kw(job: JobDay, past: PastDay, markets: Mapping[date, Series]) -> FloatArray | None:
    """None without the day's market prices, or for a day that was priced without a twin."""
    if past.day not in markets or not (past.folder / history.FILE).exists():
        return None
    days = (past.day + timedelta(days=ahead) for ahead in _NEIGHBOURS)
    known = {day: markets[day] for day in days if day in markets}
    inputs = [past.columns["expected_kw"].values, *(one.values for one in known.values())]
    key = f"{_CACHE_FORMAT} {hashlib.sha256(np.concatenate(inputs).tobytes()).hexdigest()}"
    cache = job.folder.root / ".cache" / "exchange" / f"{past.day}.npz"
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), np.load(cache) as stored:
        if str(stored["key"]) == key:
            return np.asarray(stored["kw"])
    try:
        twin = history.read_history(past.folder)
    except InputError:
        return None
    if twin.days[-1].day != past.day:
        return None
    load_kw, content = exchange_load_kw(job.scenario, twin, known), io.BytesIO()
    np.savez(content, key=key, kw=load_kw)
    write_file(cache, content.getvalue())
    return load_kw
