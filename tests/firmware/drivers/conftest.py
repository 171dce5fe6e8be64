import pytest

from tests.firmware.drivers.bench import Bench, MicroPython
from tests.firmware.drivers.remote import Drivers


@pytest.fixture(params=["cpython", "micropython"])
def bench(request):
    on_micropython = request.param == "micropython"
    bench = Bench(MicroPython if on_micropython else Drivers)
    yield bench
    if on_micropython:
        bench.drivers.close()
