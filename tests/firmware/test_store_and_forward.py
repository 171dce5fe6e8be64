import pytest

from coilrig_core import frames
from coilrig_core.auth import Signer
from coilrig_fw import files, ticks
from tests.firmware.bare_device import RIG, BareDevice


@pytest.fixture
def boot(tmp_path, monkeypatch):
    return lambda **options: BareDevice(tmp_path, monkeypatch, **options)


def test_ten_hours_are_kept_with_their_times_across_the_tick_wrap(boot, tmp_path):
    device = boot(ticks_at=ticks.MASK - 3_600_000)
    device.take_samples(3600)
    stored = list((tmp_path / "spool").iterdir())
    assert len(stored) == 120
    assert max(path.stat().st_size for path in stored) <= 4096  # one erase block
    assert [sample.uptime_ms for sample in device.drain()] == list(range(0, 36_000_000, 10000))
    assert not list((tmp_path / "spool").iterdir())


def test_flash_is_not_written_while_a_recorder_keeps_up(boot, monkeypatch):
    device = boot()
    monkeypatch.setattr(files, "write", lambda *_: pytest.fail("wrote to flash"))
    for seq in range(100):
        device.take_samples(1)
        device.receive(device.signer.encode(frames.ACK, device.app.boot, seq, b"1"))
    assert device.app.outbox.waiting == 0


def test_a_reset_loses_only_what_was_in_ram(boot):
    first = boot()
    first.take_samples(89)
    second = boot()
    second.take_samples(2)
    assert second.app.boot == first.app.boot + 1
    assert [sample.seq for sample in second.drain()] == [*range(60), 0, 1]


def test_an_overflow_drops_the_oldest_and_counts_them(boot):
    device = boot(spool_segments=2)
    device.take_samples(125)
    assert device.app.status()["dropped"] == 60
    assert [sample.seq for sample in device.drain()] == list(range(60, 125))


def test_a_damaged_segment_is_counted_and_the_rest_delivered(boot, tmp_path):
    boot().take_samples(90)
    segment = sorted((tmp_path / "spool").iterdir())[1]
    segment.write_bytes(segment.read_bytes()[:-50])
    device = boot()
    assert [sample.seq for sample in device.drain()] == [*range(30), *range(60, 90), 0]
    assert device.app.status()["dropped"] == 30


def test_a_flash_that_will_not_write_costs_counted_samples_and_no_more(boot, monkeypatch):
    def full(*_):
        raise OSError(28)

    device = boot()
    monkeypatch.setattr(files, "write", full)
    device.take_samples(100)
    dropped = device.app.status()["dropped"]
    assert [sample.seq for sample in device.drain()] == list(range(dropped, 100))
    assert dropped == 71


def test_a_host_that_stops_reading_never_holds_up_sampling_or_cuts_a_frame(boot):
    device = boot()
    device.cable.room = 0
    device.take_samples(50)
    device.cable.room = 7
    device.turn()
    assert device.sent(frames.SAMPLE)  # and each of them whole
    device.cable.room = 4096
    assert [sample.seq for sample in device.drain()] == list(range(50))


def test_a_strangers_acknowledgement_frees_nothing(boot):
    device = boot(trusted=False)
    device.take_samples(5)
    device.receive(Signer(RIG.id, b"guess").encode(frames.ACK, device.app.boot, 0, b"5"))
    assert (device.app.status()["waiting"], device.app.status()["refused"]) == (5, 1)


def test_a_stall_skips_beats_and_counts_them(boot):
    device = boot()
    device.take_samples(1)
    device.turn(35000)
    device.turn(5000)
    assert [sample.uptime_ms for sample in device.drain()] == [0, 35000, 40000]
    assert device.app.status()["overruns"] == 2


def test_a_sample_that_arrived_unacknowledged_is_not_counted_as_lost(boot):
    device = boot(spool_segments=2)
    device.take_samples(1)
    device.receive(device.signer.encode(frames.ACK, device.app.boot, 0, b"1"))
    device.take_samples(1)
    arrived = {seq for _, _, seq, _ in device.sent(frames.SAMPLE)}  # and then the cable comes out
    device.take_samples(128)
    arrived |= {sample.seq for sample in device.drain()}
    assert device.app.status()["dropped"] == len(set(range(130)) - arrived) == 60


def test_a_sample_acknowledged_after_it_was_spooled_is_not_counted_as_lost(boot):
    device = boot(spool_segments=2)
    device.take_samples(60)
    device.app.outbox.acknowledge(device.app.boot, 30, 7)
    device.take_samples(90)
    arrived = {*range(30, 37), *(sample.seq for sample in device.drain())}
    assert device.app.status()["dropped"] == len(set(range(150)) - arrived) > 0


def test_a_sample_that_arrived_before_a_restart_is_not_counted_as_lost(boot):
    before = boot(spool_segments=2)
    before.take_samples(60)
    before.app.outbox.acknowledge(before.app.boot, 0, 7)  # its file stays whole in flash
    device = boot(spool_segments=2)
    device.take_samples(90)
    arrived = {(before.app.boot, seq) for seq in range(7)}
    arrived |= {(sample.boot, sample.seq) for sample in device.drain()}
    assert device.app.status()["dropped"] == 150 - len(arrived) > 0


def test_the_spool_leaves_room_and_says_what_this_flash_holds(boot, tmp_path, monkeypatch):
    def free_bytes(_):
        return (20 - len(list((tmp_path / "spool").iterdir()))) * 4096

    monkeypatch.setattr(files, "free_bytes", free_bytes)
    device = boot()
    assert device.app.status()["capacity"] == 4 * 30
    device.take_samples(300)
    assert free_bytes("") == 64 * 1024
    assert device.app.status()["capacity"] == device.app.status()["spooled"] == 4 * 30
