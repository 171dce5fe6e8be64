"""Normal running, and faults of the sensors and the 34970A. Each returns what it saw."""

from collections.abc import Callable

from coilrig.bench.checks import agreement, is_whole, nothing_lost
from coilrig.bench.session import Session, Skipped, expect
from coilrig_core import flags, status
from coilrig_core.sample import Sample

_SAMPLES = 20


def nominal(session: Session) -> str:
    """Readings arrive as sent, and the online values match the host's."""
    session.until(is_whole, "a whole sample")
    samples = session.take(_SAMPLES)
    found = agreement(session.target.rig, samples)
    ratios = [(s.online["u_predicted_w_m2k"] or 0) / (s.online["u_w_m2k"] or 1) for s in samples]
    error = sum(ratios) / len(ratios) - 1
    expect(abs(error) < 0.03, f"predicted U is {error:+.1%} off, with the plant's own correlation")
    expect(not any(sample.alarms for sample in samples), "an alarm stands on a healthy rig")
    nothing_lost(session)
    return found


def open_thermocouple(session: Session) -> str:
    """A broken thermocouple gives no number, spares the other channels, and recovers."""
    return _cut_wire(session, "t_annulus_out")


def broken_transducer(session: Session) -> str:
    """A cut wire on the flow meter gives no number rather than a flow of nothing."""
    return _cut_wire(session, "flow_annulus")


def daq_silent(session: Session) -> str:
    """While the 34970A says nothing, samples go on, marked silent."""
    daq = session.target.rack.daq
    session.until(is_whole, "a whole sample")
    daq.go_silent()
    try:
        _expect_no_numbers(session, session.until(_has(status.SILENT), "the status silent"))
    finally:
        daq.resume()
    return "silent, then " + _recovery(session)


def daq_restart(session: Session) -> str:
    """A 34970A that restarts in mid-reply is noticed and set up again."""
    session.until(is_whole, "a whole sample")
    before = len(session.samples)
    session.target.rack.daq.restart_mid_reply()
    session.let_scans_pass(3)
    found = _recovery(session)
    session.stop()
    marked = [sample for sample in session.samples[before:] if _has(status.RESET)(sample)]
    expect(marked, "no sample was marked reset")
    _expect_no_numbers(session, marked[0])
    return "reset, then " + found


def split_replies(session: Session) -> str:
    """Replies that come in pieces, with XON and XOFF among them, are read right."""
    daq = session.target.rack.daq
    session.until(is_whole, "a whole sample")
    daq.split_replies()
    try:
        samples = session.take(_SAMPLES // 2)
    finally:
        daq.split_replies(None)
    expect(all(map(is_whole, samples)), "a split reply was not understood")
    return nothing_lost(session)


def _cut_wire(session: Session, name: str) -> str:
    rack = session.target.rack
    if name not in rack.channels:
        raise Skipped(f"{name} is not on the 34970A in this rig")
    session.until(is_whole, "a whole sample")
    rack.daq.open_thermocouple(rack.channels[name])
    try:
        first = session.until(lambda sample: sample.status[name], f"a fault on {name}")
        for sample in session.take(3):
            missing = [each for each, value in sample.raw.items() if value is None]
            expect(missing == [name], f"with {name} cut, the missing readings are {missing}")
            expect(sample.online["u_w_m2k"] is None, f"U has a value without {name}")
            expect(sample.flags & flags.MISSING_INPUT, "the sample is not flagged missing-input")
    finally:
        rack.daq.mend_thermocouple(rack.channels[name])
    return f"{status.name(first.status[name])}, then {_recovery(session)}"


def _has(code: int) -> Callable[[Sample], bool]:
    return lambda sample: code in sample.status.values()


def _expect_no_numbers(session: Session, sample: Sample) -> None:
    values = [sample.raw[name] for name in session.target.rack.channels]
    expect(not any([*values, sample.online["u_w_m2k"]]), "the faulty sample holds numbers")


def _recovery(session: Session) -> str:
    session.until(is_whole, "every channel to recover")
    return agreement(session.target.rig, session.take(5))
