"""The readings of each meter, from synthetic exports."""

from zoneinfo import ZoneInfo

import numpy as np

from tauheat.readers.meters import Quality, stream_meters

BERLIN = ZoneInfo("Europe/Berlin")
MIDNIGHT_S = 1_772_492_400  # of 3 March 2026


def streamed(tmp_path, header, rows):
    path = tmp_path / "export.csv"
    path.write_text("\n".join([header, *rows]) + "\n")
    return list(stream_meters([path], BERLIN))


def test_each_meter_comes_with_its_energy_and_quality(tmp_path):
    cells = ["1.5,ok", "2.5,estimated", "9.0,invalid", ",", "0.5,ok", "0.0,ok"]
    rows = [
        f"{meter},2026-03-03 0{hour}:00,{cell}"
        for hour, cell in enumerate(cells)
        for meter in ("m 1", "m2")
    ]
    first, second = streamed(tmp_path, "meter_id,start,energy_kwh,status", rows)
    assert (first.meter, second.meter, first.feed_in) == ("M1", "M2", False)
    assert (first.start_s - MIDNIGHT_S).tolist() == list(range(0, 21600, 3600))
    assert (first.end_s - first.start_s == 3600).all()
    np.testing.assert_array_equal(first.energy_kwh, [1.5, 2.5, np.nan, np.nan, 0.5, 0])
    names = [Quality(quality).name[0:3] for quality in first.quality]
    assert names == ["MEA", "EST", "MIS", "MIS", "MEA", "MEA"]


def test_a_sum_of_tariffs_is_measured_unless_a_part_is_estimated(tmp_path):
    cells = ["1.5,,ok", ",2.5,ok", "1.0,0.5,estimated", "1.0,0.25,ok", "0.5,,ok"]
    rows = [f"2026-03-03 0{hour}:00,{cell}" for hour, cell in enumerate(cells)]
    (meter,) = streamed(tmp_path, "start,HT (kWh),NT (kWh),status", rows)
    assert meter.meter == ""
    assert meter.energy_kwh.tolist() == [1.5, 2.5, 1.5, 1.25, 0.5]
    assert meter.quality.tolist() == [0, 0, Quality.ESTIMATED, 0, 0]
