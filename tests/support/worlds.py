"""Synthetic markets, a small twin and a loopback cluster, for the tests of real fleets."""

import os
import signal
import threading
from contextlib import contextmanager
from datetime import date

import numpy as np
from click.testing import CliRunner

from support.rigging import BERLIN
from support.servers import HOST, wait_until
from tauheat.cli import cli
from tauheat.model.days import iso_time
from tauheat.twin.timeline import blank_days

FIRST_DAY = date(2025, 3, 3)  # a Monday


def wavy_market(first_day=FIRST_DAY, days=10, slot_s=3600):
    """Dear mornings and evenings, a little different each day."""
    slots = blank_days(first_day, days, slot_s, BERLIN)
    hours = (slots.start_s - slots.start_s[0]) / 3600
    values = 90 + 25 * np.cos((hours - 7.5) * np.pi / 6) + 15 * np.cos((hours - 17) * np.pi / 12.5)
    return slots.with_values(values.round(2), "price_eur_mwh")


def write_series(path, series, column=None):
    pairs = zip(series.start_s, series.values.tolist(), strict=True)
    rows = [f"{iso_time(start_s, BERLIN)},{value}\n" for start_s, value in pairs]
    path.write_text(f"start,{column or series.unit}\n" + "".join(rows))
    return path


def invoke(*args):
    """Run a command in this process, where a test's patches hold. Returns its output."""
    result = CliRunner().invoke(cli, list(map(str, args)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout if "--json" in args else result.output


@contextmanager
def loopback_cluster(processes=True):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp://",
        host=HOST,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": f"{HOST}:0"},  # its status routes, on a free port
    ) as cluster:
        yield cluster


@contextmanager
def killing_a_busy_worker(cluster):
    """Kills the first of the cluster's workers that takes a job, and fails if none does."""
    killed = []

    def busy():
        return [
            state.name for state in list(cluster.scheduler.workers.values()) if state.processing
        ]

    def kill():
        pid = cluster.workers[wait_until(busy, "a busy worker", 300)[0]].pid
        os.kill(pid, signal.SIGKILL)
        killed.append(pid)

    threading.Thread(target=kill, daemon=True).start()
    yield
    assert killed
