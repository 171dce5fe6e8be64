import pytest


class Turbine:
    def __init__(self, hertz):
        self.hertz = hertz
        self._count, self._edge_s, self._turns, self._seconds = 0, 0.0, 0.0, 0.0

    def __call__(self, seconds):
        self._turns += self.hertz * (seconds - self._seconds)
        self._seconds = seconds
        if int(self._turns) > self._count:
            self._count = int(self._turns)
            self._edge_s = seconds - self._turns % 1 / self.hertz
        return self._count, self._edge_s


def plug(bench, hertz, keys=""):
    bench.counters[14] = Turbine(hertz)
    bench.wire(f"""
        [sources]
        turbine = {{ driver = "pulse"{keys} }}
        [channels.flow_annulus]
        source = "turbine"
        pin = 14
        signal = "frequency"
        unit = "L/min"
        span = {{ signal = [0, 75], value = [0, 10] }}
    """)
    return bench.counters[14]


def flow(bench, after_s=2.0):
    return bench.read(after_s)["flow_annulus"]


@pytest.mark.parametrize("hertz", [7.3, 37.5, 4000.0])
def test_the_rate_is_not_quantised_even_in_the_first_sample(bench, hertz):
    plug(bench, hertz)
    assert [flow(bench) for _ in range(3)] == pytest.approx([hertz] * 3, rel=1e-5)


def test_pulses_slower_than_the_samples(bench):
    plug(bench, 0.3)
    rates = [flow(bench, 1.0) for _ in range(14)]
    assert set(rates[:5]) == {"silent", "starting"}
    assert rates[6:] == pytest.approx([0.3] * 8, rel=1e-5)


@pytest.mark.parametrize("interval_s", [1000, 1073.8, 3600])
def test_samples_further_apart_than_the_microsecond_ticks_reach(bench, interval_s):
    plug(bench, 37.5)
    flow(bench)
    assert flow(bench, interval_s) == pytest.approx(37.5, rel=1e-5)


def test_a_stopped_meter_is_silent_and_the_pause_does_not_dilute_its_next_rate(bench):
    turbine = plug(bench, 37.5)
    flow(bench)
    turbine.hertz = 0.0
    assert [flow(bench), flow(bench)] == ["silent", "silent"]
    turbine.hertz = 45.0
    assert flow(bench) == pytest.approx(45.0, rel=1e-5)


@pytest.mark.parametrize(("hertz", "expected"), [(60.0, 60.0), (70.0, "overload")])
def test_pulses_that_the_filter_may_be_eating_give_no_number(bench, hertz, expected):
    plug(bench, hertz, ', debounce = "5 ms"')
    assert [flow(bench)] == pytest.approx([expected], abs=1e-3)
