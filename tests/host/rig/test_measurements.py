import numpy as np
import pytest

from coilrig import CoilrigError, load_rig
from coilrig.rig.measurements import to_default_units
from coilrig.rig.units import parse_unit

RIG = load_rig("helical-condenser")


def test_volume_flow_takes_the_inlet_density():
    columns = to_default_units(
        RIG,
        {
            "flow_annulus": ([5.0, 5.0], parse_unit("L/min")),
            "t_annulus_in": ([17.5, np.nan], parse_unit("degC")),
        },
    )
    assert columns["flow_annulus"][0] == pytest.approx(0.083224, rel=1e-5)
    assert np.isnan(columns["flow_annulus"][1])


def test_gauge_pressure_needs_an_ambient_pressure():
    gauge = {"p_tube": ([-77.0], parse_unit("kPa gauge"))}
    with pytest.raises(CoilrigError, match="p_ambient"):
        to_default_units(RIG, gauge)
    columns = to_default_units(RIG, gauge | {"p_ambient": (852.0, parse_unit("mbar"))})
    assert columns["p_tube"] == pytest.approx([8.2])
