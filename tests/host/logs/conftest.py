"""Small files of the shapes that labs have, written by the tests themselves."""

from itertools import count

import pytest

from coilrig import CoilrigError, load_rig
from coilrig.logs import ReadOptions, read_measurements
from coilrig.logs.summary import summarize_file


@pytest.fixture(scope="session")
def rig():
    return load_rig("helical-condenser")


@pytest.fixture
def save(tmp_path):
    numbers = count(1)

    def save(content, encoding="utf-8"):
        if not isinstance(content, str | bytes):
            return content
        path = tmp_path / f"log{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def read(save, rig):
    def read(*files, rig=rig, **options):
        return read_measurements([save(file) for file in files], rig, ReadOptions(**options))

    return read


@pytest.fixture
def inspect(save):
    return lambda file, **options: summarize_file(save(file), ReadOptions(**options), {})


@pytest.fixture
def refusal(read):
    def refusal(*files, **options):
        with pytest.raises(CoilrigError) as caught:
            read(*files, **options)
        return str(caught.value)

    return refusal
