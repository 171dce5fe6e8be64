"""The folder that `coilrig flash --to-dir` writes, copied to a board by other means."""

import pytest

from tools.pico.bench import Bench
from tools.pico.board import Pico
from tools.pico.watch import Watch

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]


def test_the_board_compiles_the_sources_itself_and_has_heap_left(cli, image, rig_file, tmp_path):
    cli("flash", "--to-dir", "board", "--rig", rig_file)
    folder = tmp_path / "board"
    paths = (path for path in folder.rglob("*") if path.is_file())
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    pico = Pico(image, files)
    Bench(pico)
    with pico, Watch(pico) as watch:
        status = watch.status(lambda status: status.next_seq)
    assert (status.rig, status.about.service) == ("direct-sensors", "condenser")
    assert watch.samples[0].online["u_w_m2k"] > 0
    assert status.heap_free >= 100 * 1024
