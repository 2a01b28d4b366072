from support.rigging import MIDNIGHT_S, Ticks, flashed, on_board
from tauheat_fw.clock import Clock
from tauheat_hil.image import Build

YEAR_S = 365 * 86400


def test_the_first_time_needs_a_second_witness():
    ticks = Ticks()
    clock = Clock(ticks)
    assert not clock.offer(MIDNIGHT_S + 7 * YEAR_S)
    assert not clock.offer(MIDNIGHT_S)
    assert clock.now_s() is None
    ticks.now_ms += 600_000
    assert clock.offer(MIDNIGHT_S + 601)
    assert clock.now_s() == MIDNIGHT_S + 601


def test_one_bad_reply_does_not_move_the_clock_but_two_that_agree_do():
    clock = Clock(Ticks())
    clock.set(MIDNIGHT_S)
    assert not clock.offer(MIDNIGHT_S + 7 * YEAR_S)
    assert clock.offer(MIDNIGHT_S + 3)
    assert not clock.offer(MIDNIGHT_S + 7 * YEAR_S), "a good reply in between ends the doubt"
    assert clock.now_s() == MIDNIGHT_S + 3
    assert clock.offer(MIDNIGHT_S + 7 * YEAR_S)


def test_the_epochs_are_never_taken_for_the_time():
    clock = Clock(Ticks())
    assert not any(clock.offer(time_s) for time_s in (0, 0, 946684800, 946684800, 2**32, 2**32))


def test_no_millisecond_is_lost_over_several_wraps_of_the_ticks():
    ticks = Ticks(2**30 - 5)
    clock = Clock(ticks)
    clock.set(MIDNIGHT_S)
    for _ in range(3000):
        ticks.now_ms += 1_000_333
        now_s = clock.now_s()
    assert now_s == MIDNIGHT_S + 3 * 1_000_333


def test_the_time_outlives_a_reset_but_not_a_power_cut(tmp_path):
    root = flashed(tmp_path, kind=Build.AS_WRITTEN)
    start = "import machine, time\nfrom tauheat_fw.hardware import rtc\n"
    ask = start + "tell(rtc.trusted_time_s())"
    told, _ = on_board(
        root,
        start + f"rtc.set_time({MIDNIGHT_S}); time.sleep(5); tell(time.time()); machine.reset()",
        75,
    )
    assert told == [MIDNIGHT_S + 5 - 946684800], "the chip counts from 2000"
    assert on_board(root, ask, reset_cause=2)[0] == [MIDNIGHT_S + 5]
    assert on_board(root, ask, reset_cause=1)[0] == [None]


def test_a_clock_that_another_tool_set_is_not_trusted(tmp_path):
    script = """
        import machine
        from tauheat_fw.hardware import rtc
        machine.RTC().datetime((2025, 1, 6, 0, 12, 0, 0, 0))
        tell(rtc.trusted_time_s())
    """
    assert on_board(flashed(tmp_path, kind=Build.AS_WRITTEN), script)[0] == [None]
