"""state.npz: what a chain of ideal days hands on, in a run's folder."""

import io
import json
from datetime import date
from pathlib import Path

import numpy as np

from tauheat.ideal.chain import Chain
from tauheat.model.series import Series
from tauheat.support.chain_file import chain_file, check_format
from tauheat.support.errors import InputError
from tauheat.twin import history

STATE_FILE = "state.npz"
STATE_FORMAT = 1


def load_chain(folder: Path) -> Chain:
    if (folder / history.FILE).is_file():
        raise InputError(f"{folder} was priced with --realistic, which its chain needs every day")
    made_with = "--rolling or --previous, or of a backtest"
    with chain_file(folder, STATE_FILE, "a chain", made_with) as path, np.load(path) as stored:
        header = json.loads(stored["header"].tobytes())
        check_format(path, header["format"], STATE_FORMAT)
        return Chain(
            date.fromisoformat(header["day"]),
            header["ids"],
            stored["t_c"],
            Series(stored["start_s"], stored["length_s"], stored["price"], "price_ct_kwh"),
            stored["target_kw"],
            stored["usual_shape"],
        )


def state_bytes(chain: Chain) -> bytes:
    header = {"format": STATE_FORMAT, "day": chain.day.isoformat(), "ids": chain.ids}
    file = io.BytesIO()
    np.savez(
        file,
        header=np.frombuffer(json.dumps(header).encode(), np.uint8),
        t_c=chain.t_c,
        start_s=chain.afternoon.start_s,
        length_s=chain.afternoon.length_s,
        price=chain.afternoon.values,
        target_kw=chain.afternoon_target_kw,
        usual_shape=chain.usual_shape,
    )
    return file.getvalue()
