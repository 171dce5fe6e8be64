"""Seeded damage to whole conversations: a right number or none, and then recovery."""

import random

import pytest

from coilrig.emulator.instruments.modbus import EmulatedModbusBus
from tests.firmware.drivers import test_agilent34970a as daq
from tests.firmware.drivers import test_modbus as meters


def survives(bench, number, good, damage, samples):
    instrument, chance = bench.uarts[number], random.Random(34970)
    assert bench.read() == pytest.approx(good)

    def sometimes(reply):
        if not reply or chance.random() > (0.3 if len(reply) > 40 or number == 0 else 0.01):
            return reply
        at = chance.randrange(len(reply))
        return reply[:at] + damage(chance, reply[at : at + 1]) + reply[at + 1 :]

    bench.uarts[number] = daq.Cable(instrument, sometimes)
    seen = [(name, value) for _ in range(samples) for name, value in bench.read().items()]
    numbers = [(name, value) for name, value in seen if not isinstance(value, str)]
    assert 0.2 * len(seen) < len(numbers) < 0.9 * len(seen)
    assert [value for _, value in numbers] == pytest.approx([good[name] for name, _ in numbers])
    bench.uarts[number] = instrument
    bench.read()
    assert bench.read() == pytest.approx(good)


def test_scpi(bench):
    """RS-232 has no checksum, so one digit turned into another is the damage left out."""

    def damage(chance, byte):
        return chance.choice(
            [b"", byte * 2, b"\n", b"\0", b",", bytes([chance.randrange(128, 256)])]
        )

    daq.plug(bench)
    survives(bench, 1, daq.GOOD, damage, samples=120)


def test_modbus(bench):
    bench.uarts[0] = EmulatedModbusBus()
    bench.wire(meters.METERS)
    for name, value in meters.GOOD.items():
        bench.uarts[0].show(bench.rig.channels[name].modbus, value)
    survives(bench, 0, meters.GOOD, lambda chance, _: chance.randbytes(chance.randrange(4)), 30)
