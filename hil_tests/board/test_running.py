"""The firmware booted from main.py, with a sensor of each kind on its pins.

The tests share one board, since a boot takes the emulator half a minute. Each leaves it running.
"""

import pytest

from coilrig.bundle.building import Coefficients
from coilrig.device.push import push
from coilrig_core import flags, status
from tools.pico import replay
from tools.pico.bench import ALARM_ABOVE_C, ALARM_PIN, SIGNALS, Bench
from tools.pico.board import Pico
from tools.pico.script import flashed
from tools.pico.watch import Watch

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]

HANG_PIN, CRASH_PIN = 22, 10
SABOTAGE = f"""
import machine, sys, time
def hang(_):
    while True:
        time.sleep(1)
def crash(_):
    sys.modules['coilrig_fw.app'].App.step = None
machine.Pin({HANG_PIN}, machine.Pin.IN).irq(hang, machine.Pin.IRQ_RISING)
machine.Pin({CRASH_PIN}, machine.Pin.IN).irq(crash, machine.Pin.IRQ_RISING)
"""

# Half a step of each converter, or the last digit of a 32-bit float.
RESOLUTION = {
    "t_tube_in": 1e-5,  # 34970A
    "t_tube_out": 1 / 256,  # MAX31856
    "t_annulus_in": 1 / 256,
    "t_annulus_out": 1 / 256,
    "p_tube": 62.5e-6 / 150 * 1000,  # ADS1115, through the shunt
    "p_ambient": 62.5e-6,
    "p_annulus": 3.3 / 4096 / 0.6,  # the Pico's own, through the divider
    "flow_annulus": 0.02,  # pulses: 0.1 ms in the shortest gate
    "flow_tube": 1e-6,  # Modbus
}
WRAP_MS = 2**30


@pytest.fixture(scope="module")
def running(image, rig):
    pico = Pico(image, flashed(rig) | {"boot.py": SABOTAGE.encode()})
    bench = Bench(pico)
    pico.speed = 100
    with pico, Watch(pico) as watch:
        # Both the millisecond and the microsecond ticks will wrap after the second sample.
        pico.wait_until(lambda: pico.seconds > 0.1)
        pico.set_ticks(WRAP_MS - 4000)
        yield watch, bench


@pytest.fixture
def watch(running):
    return running[0]


@pytest.fixture
def pico(watch):
    return watch.pico


def pulse(pico, pin):
    for level in (False, True, False):
        pico.call(lambda level=level: pico.mcu.gpio[pin].set_input_value(level))


def arm_watchdog(watch):
    watch.pico.set_ticks(watch.pico.ticks_ms + 20000)
    watch.until(lambda: watch.pico.watchdog_is_armed)


def test_every_sensor_reads_true_and_on_time_across_the_tick_wrap(watch, pico, rig):
    watch.until(lambda: len(watch.samples) >= 3)
    assert pico.ticks_ms > WRAP_MS
    first = watch.samples[:3]
    for sample in first:
        for name, signal in SIGNALS.items():
            assert sample.raw[name] == pytest.approx(signal, abs=RESOLUTION[name]), name
        assert (sample.raw["distillate"], sample.status["distillate"]) == (None, status.NOT_SET)
    assert [sample.seq for sample in first] == [0, 1, 2]
    assert first[2].uptime_ms - first[1].uptime_ms == pytest.approx(2000, abs=100)
    t_sat_error, u_error = replay.errors(rig, first)
    assert t_sat_error < 0.005
    assert u_error < 0.002


def test_the_heap_has_room(watch):
    assert watch.status().heap_free >= 100 * 1024


def test_the_clock_takes_unix_time(watch):
    uptime_s = watch.status().uptime_ms / 1000
    watch.client.command("clock 1835395199")
    boot_time = watch.sample(lambda sample: sample.boot_time).boot_time
    assert boot_time == pytest.approx(1835395199 - uptime_s, abs=3)


def test_a_limit_raises_the_alarm_pin_and_an_open_wire_spares_the_rest(running, watch, pico):
    chips = running[1].thermocouples
    assert not pico.is_high(ALARM_PIN)
    chips["t_annulus_out"].celsius, chips["t_tube_out"].open = ALARM_ABOVE_C + 1, True
    sample = watch.sample(lambda sample: sample.alarms and sample.status["t_tube_out"])
    assert sample.alarms == flags.limit_alarm("t_annulus_out")
    assert pico.is_high(ALARM_PIN)
    assert (sample.raw["t_tube_out"], sample.status["t_tube_out"]) == (None, status.OPEN)
    assert sample.online["u_w_m2k"] is None
    assert sample.online["t_sat_c"] is not None
    chips["t_annulus_out"].celsius, chips["t_tube_out"].open = SIGNALS["t_annulus_out"], False
    watch.sample(lambda sample: not sample.alarms)
    assert not pico.is_high(ALARM_PIN)


def test_sampling_keeps_time_while_the_pc_is_not_reading(watch, pico):
    before = watch.sample()
    pico.console.reading = False
    resume = pico.seconds + 4.5
    watch.until(lambda: pico.seconds > resume)
    pico.console.reading = True
    after = watch.sample(lambda sample: sample.uptime_ms > before.uptime_ms + 3000)
    elapsed = after.uptime_ms - before.uptime_ms
    assert elapsed == pytest.approx(2000 * (after.seq - before.seq), abs=100)


def test_a_hang_ends_by_the_watchdog_and_a_push_survives_that_reset(watch, pico, rig):
    before = watch.status()
    assert before.correlation is None
    pushed = push(watch.client, Coefficients(1.7, 0.69, 1.5, fit="energy-balance"), rig=rig)
    arm_watchdog(watch)
    pulse(pico, HANG_PIN)
    hung_at, resets = pico.seconds, pico.resets
    watch.until(lambda: pico.resets > resets)
    assert pico.seconds - hung_at == pytest.approx(8, abs=1)
    after = watch.status(lambda status: status.boot != before.boot)
    assert (after.boot, after.reset) == (before.boot + 1, "watchdog")
    assert after.bundle == pushed.bundle != before.bundle
    assert after.correlation.a == pytest.approx(1.7)
    assert not pico.watchdog_is_armed  # so that even a board that always hangs can be flashed
    assert watch.sample().online["u_predicted_w_m2k"] > 0


def test_a_crash_restarts_the_board_which_says_why(watch, pico):
    before = watch.status()
    arm_watchdog(watch)
    pulse(pico, CRASH_PIN)
    after = watch.status(lambda status: status.boot != before.boot)
    assert after.reset == "crash"
    assert "TypeError" in after.crash
    assert after.spooled > 0
