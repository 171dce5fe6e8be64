import pytest

from coilrig import load_rig
from coilrig.live.wording import from_default
from coilrig.rig.units import parse_unit


@pytest.mark.parametrize(("unit", "shown"), [("kPa", 8), ("kPa gauge", -77), ("mbar vacuum", 770)])
def test_a_pressure_is_shown_as_its_gauge_reads(unit, shown):
    assert from_default(
        load_rig("helical-condenser"), "p_tube", 8, parse_unit(unit), {"p_ambient": 85}
    ) == pytest.approx(shown)
