import pytest

from coilrig.emulator.instruments.ds18b20 import EmulatedDs18b20, OneWireBus, sealed
from coilrig_fw.drivers.ds18b20 import crc


def plug(bench, probes, **roms):
    """A probe at each temperature, and a channel for each of `roms`: a probe's index, or None."""
    bench.onewires[6] = bus = OneWireBus(
        EmulatedDs18b20(celsius, bench.clock, serial=0x51 + 3 * n)
        for n, celsius in enumerate(probes)
    )
    text = '[sources.probes]\ndriver = "ds18b20"\n'
    for name, index in roms.items():
        text += f'[channels.{name}]\nsource = "probes"\npin = 6\nunit = "degC"\n'
        text += "" if index is None else f'rom = "{bus.probes[index].rom.hex(":").upper()}"\n'
    bench.wire(text)
    return bus


def test_the_crc_of_maxims_worked_example():
    rom = bytes.fromhex("021CB801000000A2")
    assert (crc(rom[:7]), sealed(rom[:7])) == (0xA2, rom)


def test_reads_the_codes_in_the_data_sheet_and_a_true_85_degc(bench):
    (probe,) = plug(bench, [0], t_tube_in=None).probes
    codes = {125: 0x07D0, 85: 0x0550, 25.0625: 0x0191, 0: 0, -0.5: 0xFFF8, -55: 0xFC90}
    for probe.celsius, code in codes.items():
        assert bench.read() == {"t_tube_in": probe.celsius}
        assert int.from_bytes(probe.scratchpad[:2], "little") == code
    assert probe.eeprom == bytes((75, 70, 0x1F))


def test_probes_on_one_pin_convert_together_and_one_may_go_unnamed(bench):
    bus = plug(bench, [20, 30, 40], t_tube_in=2, t_tube_out=None, t_annulus_in=0)
    bus.probes.append(EmulatedDs18b20(99, bench.clock, family=0x10))  # another kind of chip
    good = {"t_tube_in": 40, "t_tube_out": 30, "t_annulus_in": 20}
    assert [bench.read(), bench.read()] == [good, good]
    assert bench.took_ms < 800
    gone = bus.probes.pop(2)
    assert bench.read() == good | {"t_tube_in": "absent"}
    bus.probes.append(gone)
    assert bench.read() == good


def test_several_unnamed_probes_are_listed_and_not_guessed_among(bench):
    bus = plug(bench, [20, 30, 40], t_annulus_out=None)
    assert bench.read() == {"t_annulus_out": "absent"}
    listed = bench.problems["probes"][:80].split()[2:]  # as much as a status frame carries
    assert sorted(listed) == sorted(probe.rom.hex() for probe in bus.probes)


def test_a_probe_that_loses_power_while_converting_is_not_85_degc(bench):
    (probe,) = plug(bench, [20], t_tube_in=0).probes
    talk = probe.talk

    def talk_after_a_brown_out():
        if bench.seconds > 2.5:
            probe.brown_out()
            probe.talk = talk
        return talk()

    probe.talk = talk_after_a_brown_out
    assert [bench.read(), bench.read()] == [{"t_tube_in": "reset"}, {"t_tube_in": 20}]


@pytest.mark.parametrize("rom", [0, None])
@pytest.mark.parametrize(
    ("fault", "value", "expected"),
    [("probes", [], "absent"), ("shorted", True, "shorted"), ("powered", False, "silent")],
)
def test_a_fault_is_named_and_ends_by_itself(bench, rom, fault, value, expected):
    bus = plug(bench, [20], t_tube_in=rom)
    bench.read()
    part = bus.probes[0] if fault == "powered" else bus
    before = getattr(part, fault)
    setattr(part, fault, value)
    assert [bench.read(), bench.read()] == [{"t_tube_in": expected}] * 2
    setattr(part, fault, before)
    assert bench.read() == {"t_tube_in": 20}


def test_no_flipped_bit_gives_a_wrong_number(bench):
    bus = plug(bench, [20], t_tube_in=0)
    slot, outcomes = bus.slot, set()

    def noisy(bit):
        at = next(slots)
        if at != spoiled:
            return slot(bit)
        return slot(1 - bit) if at < 265 else 1 - slot(bit)  # the last 72 slots are the reply

    bus.slot = noisy
    for spoiled in range(0, 337, 7):  # noqa: B007 - read by `noisy`
        slots = iter(range(1000))
        bus.probes[0].celsius += 1
        found = bench.read()["t_tube_in"]
        outcomes.add(found if isinstance(found, str) else found - bus.probes[0].celsius)
    assert "garbled" in outcomes
    assert outcomes <= {0, "absent", "silent", "garbled", "reset"}
