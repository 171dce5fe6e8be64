"""Faults of the cable and the power. Each returns what it saw."""

from coilrig.acquire.runfile.store import RunFile
from coilrig.bench.checks import is_whole, lost_scans, nothing_lost
from coilrig.bench.session import Session, expect
from coilrig_fw.spool import SEGMENT_SAMPLES

SMALL_SPOOL = {"spool_segments": 2}

_OUTAGE = 2 * SEGMENT_SAMPLES + 10  # long enough to reach the flash
_BIT_ERROR_RATE = 3e-4  # spoils one sample frame in three
_FLIPS_EACH_WAY = 5


def bit_errors(session: Session) -> str:
    """Bits flip in both directions, and no sample is lost, doubled or changed."""
    cables = session.target.cables
    session.until(is_whole, "a whole sample")
    cables.flipped = dict.fromkeys(cables.flipped, 0)
    cables.bit_error_rate = _BIT_ERROR_RATE
    while min(cables.flipped.values()) < _FLIPS_EACH_WAY:
        session.let_scans_pass(10)
        expect(len(session.scans) < 100 * _OUTAGE, "nothing is crossing the cable")
    cables.mend()
    session.take(3)
    return f"{sum(cables.flipped.values())} bits flipped; {nothing_lost(session)}"


def unplugged(session: Session) -> str:
    """The port vanishes and returns, and the backlog arrives with its own times."""
    _unplug(session, _OUTAGE)
    _plug_in(session)
    return nothing_lost(session)


def host_stalls(session: Session) -> str:
    """The host stops reading, and the device samples on."""
    session.until(is_whole, "a whole sample")
    session.target.cables.stalled = True
    session.let_scans_pass(_OUTAGE)
    _plug_in(session)
    return nothing_lost(session)


def device_reset(session: Session) -> str:
    """A power cut with a backlog costs only what was not yet in flash, and is recorded."""
    firmware = session.firmware
    _unplug(session, _OUTAGE)
    firmware.power_off()
    firmware.power_on()
    session.let_scans_pass(5)
    _plug_in(session)
    lost = lost_scans(session)
    expect(lost <= SEGMENT_SAMPLES, f"the reset cost {lost} samples, not {SEGMENT_SAMPLES} at most")
    with RunFile(session.path) as file:
        expect(len(file.events("reset")) == 1, "the run file does not record one reset")
    return f"{lost} samples lost, of at most {SEGMENT_SAMPLES}; reset recorded"


def spool_overflow(session: Session) -> str:
    """A full spool drops old samples, and the run file counts exactly those."""
    _ = session.firmware  # a board's spool would take hours to fill
    _unplug(session, 3 * _OUTAGE)
    _plug_in(session)
    lost, counted = lost_scans(session), session.recorder.dropped
    expect(lost, "the spool did not overflow")
    expect(lost == counted, f"{lost} samples were lost and {counted} counted")
    return f"{lost} samples lost, {counted} counted as dropped"


def _unplug(session: Session, scans: int) -> None:
    session.until(is_whole, "a whole sample")
    session.target.cables.unplugged = True
    session.let_scans_pass(scans)


def _plug_in(session: Session) -> None:
    session.target.cables.mend()
    session.take(3)
