"""The folder that `coilrig flash --to-dir` writes, copied to a board by other means."""

import pytest

from tools.pico.board import Pico
from tools.pico.watch import Watch

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]


def test_the_board_compiles_the_sources_itself_and_has_heap_left(cli, image, tmp_path):
    cli("flash", "--to-dir", "board", "--rig", "helical-evaporator")
    folder = tmp_path / "board"
    paths = (path for path in folder.rglob("*") if path.is_file())
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    with Pico(image, files) as pico, Watch(pico) as watch:
        status = watch.status(lambda status: status.next_seq)
    assert (status.rig, status.about.service) == ("helical-evaporator", "evaporator")
    assert status.heap_free >= 100 * 1024
