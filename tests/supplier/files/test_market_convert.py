import json

from support import exports
from support.exports import BERLIN, as_slots, slots
from tauheat.readers.markets import read_market


def test_several_sources_become_one_file_on_the_finer_grid(tauheat, saved, tmp_path):
    hours, quarters = slots("2025-09-29", 2), slots("2025-10-01", 1, 15)
    repeated = [(at_s + n * 900, 900, price) for at_s, _, price in hours for n in range(4)]
    files = saved(exports.smard(hours), "a"), saved(exports.awattar(repeated[96:] + quarters), "b")
    out = tmp_path / "new" / "market.csv"
    done = tauheat("market", "convert", *files, "--out", out, "--json")
    assert out.read_text() == exports.plain(repeated + quarters)
    assert as_slots(read_market(out, BERLIN)) == repeated + quarters
    assert "took the zone DE-LU" in done.stderr
    facts = json.loads(done.stdout)
    assert {key: facts[key] for key in ("format", "slots", "start", "end", "unit")} == {
        "format": 1,
        "slots": 288,
        "start": "2025-09-29T00:00:00+02:00",
        "end": "2025-10-02T00:00:00+02:00",
        "unit": "price_eur_mwh",
    }


def test_a_failure_leaves_every_file_as_it_was(tauheat, saved):
    text = exports.smard(slots("2025-01-06"))
    export, out = saved(text), saved("earlier", "out.csv")
    pounds = saved(exports.octopus(slots("2025-01-07")), "pounds")
    mixed = tauheat("market", "convert", export, pounds, "--out", out, code=2)
    assert "price_gbp_mwh" in mixed.stderr
    tauheat("market", "convert", saved(exports.awattar([]), "empty"), "--out", out, code=3)
    assert "overwrite" in tauheat("market", "convert", export, "--out", export, code=2).stderr
    assert (out.read_text(), export.read_bytes()) == ("earlier", text.encode())
