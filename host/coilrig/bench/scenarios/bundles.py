"""Alarms, and changes of the bundle. Each returns what it saw."""

from math import ceil, isclose
from statistics import mean

from coilrig.acquire.client import Refused
from coilrig.bench.checks import is_whole
from coilrig.bench.session import Failed, Session, expect
from coilrig.bench.targets import ALARM_SAMPLES
from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.device.push import push, read_bundle, roll_back, send_bundle
from coilrig_core import flags

_SETTLING_S = 240.0


def air_leak(session: Session) -> str:
    """Air spoils the tube's film: the u-low alarm rises after its delay, and clears."""
    plant = session.target.plant
    within = ALARM_SAMPLES + ceil(_SETTLING_S / session.target.rig.device.interval)
    healthy = session.until(is_whole, "a whole sample")
    expect(not healthy.alarms, "an alarm stands before the leak")
    plant.film_factor = 0.4
    try:
        raised = session.until(lambda s: s.alarms & flags.U_LOW, "the u-low alarm", within)
    finally:
        plant.film_factor = 1.0
    delay = raised.seq - healthy.seq
    expect(delay >= ALARM_SAMPLES, f"the alarm rose after {delay} samples, inside its delay")
    session.until(lambda sample: not sample.alarms, "the alarm to clear", within)
    return f"u-low after {delay} samples, then cleared"


def push_rollback(session: Session) -> str:
    """Pushed coefficients change the prediction, and a rollback restores the old ones."""
    before = session.until(is_whole, "a whole sample").bundle
    usual = _predicted_u(session)
    halved = _halved(session)
    with session.client() as client:
        held = push(client, halved).correlation
    expect(held and isclose(held.a, halved.a, rel_tol=1e-6), f"the device reports {held}")
    pushed = _predicted_u(session)
    expect(pushed < 0.9 * usual, "half the tube's film did not lower the predicted U")
    with session.client() as client:
        roll_back(client)
    expect(session.take(1)[0].bundle == before, "the rollback did not restore the bundle")
    expect(isclose(_predicted_u(session), usual, rel_tol=0.03), "the prediction did not return")
    return f"predicted U {usual:.0f}, {pushed:.0f} after the push, then restored"


def bad_push(session: Session) -> str:
    """A bundle with one wrong bit, or cut short, is refused and changes nothing."""
    good = build_bundle(session.target.rig, _halved(session))
    flipped = bytearray(good)
    flipped[-8] ^= 1  # the lowest bit of a table's value, which only the CRC can tell
    with session.client() as client:
        before = read_bundle(client)
        for what, data in (("damaged", bytes(flipped)), ("cut", good[:1000])):
            try:
                send_bundle(client, data)
            except Refused as refusal:
                expect("CRC" in str(refusal), f"a {what} bundle got past its CRC: {refusal}")
                expect(read_bundle(client) == before, f"a {what} bundle displaced the good one")
            else:
                raise Failed(f"a {what} bundle was taken")
    session.until(is_whole, "a whole sample")
    return "both refused"


def damaged_bundle(session: Session) -> str:
    """A push survives a restart; if flash then spoils it, the last good bundle is used."""
    firmware = session.firmware
    first = session.until(is_whole, "a whole sample").bundle
    with session.client() as client:
        pushed = push(client, _halved(session)).bundle
        firmware.power_off()
        firmware.power_on()
        expect(client.fetch_status().bundle == pushed, "the push did not survive a restart")
        firmware.power_off()
        newest = max((firmware.folder / "bundles").iterdir())
        newest.write_bytes(newest.read_bytes()[:-100] + bytes(100))
        firmware.power_on()
        said = client.fetch_status().problems.get("bundle", "")
    expect("fell back" in said, "the device does not say that it fell back")
    expect(session.until(is_whole, "a whole sample").bundle == first, "it did not fall back")
    return said


def _halved(session: Session) -> Coefficients:
    truth = session.target.plant.truth
    return Coefficients(truth.a / 2, truth.b, truth.c, fit="bench")


def _predicted_u(session: Session) -> float:
    return mean(sample.online["u_predicted_w_m2k"] or 0.0 for sample in session.take(5))
