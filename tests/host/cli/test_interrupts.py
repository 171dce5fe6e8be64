import signal

import pytest

from coilrig.cli.interrupts import on_interrupt


@pytest.mark.parametrize(("inherited", "stops"), [(signal.SIG_DFL, 1), (signal.SIG_IGN, 0)])
def test_a_closed_terminal_stops_a_command_unless_it_runs_under_nohup(inherited, stops):
    number = getattr(signal, "SIGHUP", None) or pytest.skip("Windows has no SIGHUP")
    before, stopped = signal.signal(number, inherited), []
    try:
        with on_interrupt(lambda: stopped.append(True)):
            signal.raise_signal(number)
        assert (len(stopped), signal.getsignal(number)) == (stops, inherited)
    finally:
        signal.signal(number, before)
