BY_HAND = """
    [sources]
    hand = { driver = "manual"%s }
    [channels]
    flow_annulus = { source = "hand", unit = "L/min" }
    distillate = { source = "hand", unit = "mL/min" }
"""


def test_a_value_is_missing_until_it_is_entered_and_then_stays(bench):
    bench.wire(BY_HAND % "")
    assert bench.read() == {"flow_annulus": "not-set", "distillate": "not-set"}
    assert bench.drivers.enter("flow_annulus", 5.5)
    for _ in range(4):  # past the wrap of the ticks
        assert bench.read(4 * 86400) == {"flow_annulus": 5.5, "distillate": "not-set"}


def test_a_value_expires_unless_it_is_entered_again(bench):
    bench.wire(BY_HAND % ', expires = "30 min"')
    bench.drivers.enter("flow_annulus", 5.5)
    bench.drivers.enter("distillate", 40)
    bench.read()
    assert bench.read(1790) == {"flow_annulus": 5.5, "distillate": 40}
    bench.drivers.enter("distillate", 0)
    assert bench.read(20) == {"flow_annulus": "not-set", "distillate": 0}


def test_refuses_other_quantities_and_what_is_no_number(bench):
    bench.wire(BY_HAND % "")
    for quantity, value in (("p_tube", 5), ("distillate", "nan"), ("distillate", "inf")):
        assert not bench.drivers.enter(quantity, value)
    assert set(bench.read().values()) == {"not-set"}
