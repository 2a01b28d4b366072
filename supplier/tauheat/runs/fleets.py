"""Synthetic fleet files."""

import logging
from pathlib import Path

from tauheat.model import fleet
from tauheat.model.scenario import AnyPath
from tauheat.readers.inputs import fleet_csv
from tauheat.support.backups import replace_file


def generate_fleet(heaters: int, out: AnyPath, *, seed: int = 0) -> Path:
    """Write a synthetic fleet like that of [1]_: tanks of 30 to 200 l, each with its own losses.

    Parameters
    ----------
    heaters : int
        The number of rows, 1 to 1,000,000.
    out : path-like
        The CSV file to write. One of other content is kept beside it, as NAME.replaced-N.csv.
    seed : int, default 0
        The same seed gives the same fleet.

    Returns
    -------
    pathlib.Path
        `out`, ready for `load`.

    Raises
    ------
    InputError
        If `heaters` is out of range.

    References
    ----------
    .. [1] Lübkert, Venzke and Turau (2018), doi:10.1186/s42162-018-0020-8
    """
    if copy := replace_file(Path(out), fleet_csv(fleet.generate_fleet(heaters, seed))):
        note = f"Note: {out} held another fleet, which is kept in {copy}"
        logging.getLogger("tauheat").warning(note)
    return Path(out)
