import pytest

from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig
from tools import pico_image
from tools.pico import bench, native


@pytest.fixture(scope="session")
def image():
    try:
        found = pico_image.find()
    except CoilrigError as error:
        pytest.skip(str(error))
    native.prefer()
    return found


@pytest.fixture(scope="session")
def rig_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("rig") / "rig.toml"
    path.write_text(bench.rig_text(), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def rig(rig_file):
    return load_rig(rig_file)
