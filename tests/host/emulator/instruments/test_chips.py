"""The emulated chips and meters, held to their data sheets and to another Modbus client."""

import minimalmodbus
import pytest
from serial.urlhandler.protocol_loop import Serial as Loop

from coilrig.emulator.instruments.ads1115 import EmulatedAds1115
from coilrig.emulator.instruments.max31856 import EmulatedMax31856
from coilrig.emulator.instruments.modbus import EmulatedModbusBus
from coilrig.rig.channels import ModbusValue


def transfer(chip, text):
    chip.select(True)
    received = bytes(map(chip.exchange, bytes.fromhex(text)))
    chip.select(False)
    return received[1:]


def test_a_max31856_starts_as_type_k_and_misreads_a_type_t_probe():
    chip = EmulatedMax31856(100.0, probe="T")
    assert transfer(chip, "00" * 10) == bytes.fromhex("00 03 FF 7F C0 7F FF 80 00")
    transfer(chip, "80 40")
    assert transfer(chip, "0A 00 00") == bytes.fromhex("19 00")  # 25 degC
    assert int.from_bytes(transfer(chip, "0C 00 00 00")) / 4096 == pytest.approx(104.6, abs=0.1)


def test_a_max31856_reports_an_open_input_only_when_asked_to_test():
    chip = EmulatedMax31856()
    chip.open = True
    for cr0, faults in (("40", 0), ("50", 1)):
        transfer(chip, "80" + cr0)
        assert transfer(chip, "0F 00")[0] == faults


def test_an_ads1115_is_busy_for_a_conversion_and_clips_without_a_flag():
    now = [0.0]
    chip = EmulatedAds1115((3.0, 0, 0, 0), clock=lambda: now[0])

    def register(*written):
        chip.start()
        for byte in written:
            chip.write_byte(byte)
        chip.start()
        return chip.read_byte() << 8 | chip.read_byte()

    assert register(1) == 0x8583
    assert register(1, 0xC5, 0x83) == 0x4583  # A0 on the 2.048 V range
    now[0] = 1 / 128
    assert (register(1), register(0)) == (0x4583, 0)
    now[0] = 1.1 / 128
    assert (register(1), register(0)) == (0xC583, 0x7FFF)


@pytest.mark.parametrize(
    ("order", "name"),
    [("ABCD", "BIG"), ("CDAB", "LITTLE_SWAP"), ("BADC", "BIG_SWAP"), ("DCBA", "LITTLE")],
)
def test_minimalmodbus_reads_the_emulated_meter(order, name):
    bus = EmulatedModbusBus()
    bus.show(ModbusValue(meter=5, address=10, order=order), 123.456)

    class Line(Loop):
        def write(self, data):
            return super().write(bus.feed(data))

    meter = minimalmodbus.Instrument(Line("loop://", timeout=0.05), 5)
    value = meter.read_float(10, byteorder=getattr(minimalmodbus, f"BYTEORDER_{name}"))
    assert value == pytest.approx(123.456)
    with pytest.raises(minimalmodbus.IllegalRequestError):
        meter.read_float(11)
