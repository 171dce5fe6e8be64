import pytest

from tests.host.live.bench import Bench


@pytest.fixture
def make_bench(tmp_path):
    made = []

    def make(rig=None):
        made.append(Bench(tmp_path, rig))
        return made[-1]

    yield make
    for each in made:
        each.file.close()


@pytest.fixture
def bench(make_bench):
    return make_bench()


@pytest.fixture
def guided(bench):
    bench.act("start")
    return bench
