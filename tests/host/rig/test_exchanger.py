import numpy as np
import pytest

import coilrig
from coilrig.rig.identity import exchanger_hash
from coilrig.rig.loader import parse_rig

LIQUID, CONDENSER = 'id = "a"\nservice = "liquid"\n', 'id = "a"\nservice = "condenser"\n'
TUBE = '[geometry]\ntube_outer_diameter = "8 mm"\nlength = "1 m"\n'
OIL = '[fluids]\ntube = { heat_capacity = "2 kJ/(kg K)", '


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LIQUID + '[fluids]\nshell = "ari"', ["fluids.shell", "no fluid", '"air"']),
        (LIQUID + '[fluids]\ntube = { density = "860 kg/m3" }', ["fluids.tube.heat_capacity"]),
        (LIQUID + '[fluids]\ntube = { heat_capacity = "2 J/(kg K)" }', ["heat_capacity", "unit"]),
        (LIQUID + OIL + 'viscosity = "30 cSt" }', ["fluids.tube.viscosity", "density"]),
        (LIQUID + OIL + 'viscosity = ["3 cP", "2 cP"] }', ["viscosity", "temperature"]),
        (CONDENSER + OIL + 'name = "oil" }', ["fluids.tube", "oil", "phase_change"]),
        (CONDENSER + '[fluids]\ntube = "R407C"', ["fluids.tube", "glide"]),
        (CONDENSER + 'hot = "annulus"', ["hot", "phase_change"]),
        (LIQUID + 'phase_change = "annulus"', ["phase_change", "condenser"]),
        (LIQUID + TUBE + 'area = "0.1 m2"', ["geometry.area", "0.02513 m2"]),
        (LIQUID + TUBE + 'tubes = 60\nshell_inner_diameter = "60 mm"', ["geometry.tubes", "fit"]),
        (LIQUID + TUBE + "tube_passes = 2", ["geometry.tubes", "U-tube"]),
        (LIQUID + TUBE + "tubes = 9\ntube_passes = 3", ["geometry.tube_passes", "even"]),
        (LIQUID + TUBE + '[method]\nannulus = "gnielinski"', ["method.annulus", "shell_inner"]),
        (LIQUID + TUBE + '[method]\nannulus = "nusselt"', ["method.annulus", "condensing outside"]),
        (LIQUID + '[method]\nannulus = "typo"', ["method.annulus", "no film law", "gnielinski"]),
        (LIQUID + '[channels.flow_tube]\nunit = "s"', ["channels.flow_tube.unit", "collected"]),
        (LIQUID + '[channels.t_wall]\nunit = "K"\nover = "1 s"', ["t_wall.over", "flow"]),
        (LIQUID + '[constants]\np_shell = "1 bar"\np_annulus = "2 bar"', ["p_annulus", "keep one"]),
        (LIQUID + 'format = "1"', ["write format = 1"]),
        (LIQUID + '[correlation]\na = "0,023"\nb = 1\nc = 1', ["write a = 0.023"]),
        (LIQUID + '[geometry]\nlength = "3.5"', ['as in "3.5 m"']),
        (LIQUID + "name = " + "[" * 5000 + "]" * 5000, ["too deeply"]),
        (LIQUID + "[" + ".".join("a" * 900) + "]", ["a: unknown key"]),
        (LIQUID + "[geometry.length." + ".".join("a" * 1500) + "]", ["too deeply"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_mistake_names_the_key_and_the_cure(text, expected):
    with pytest.raises(coilrig.CoilrigError) as caught:
        parse_rig(text)
    for words in expected:
        assert words in str(caught.value)


def test_a_table_of_properties_is_read_between_its_rows_and_never_beyond():
    table = 'temperature = ["40 degC", "100 degC"], density = "0.85 g/cm3", '
    oil = parse_rig(LIQUID + OIL + table + 'viscosity = ["32 cSt", "8 cSt"] }').model.tube.fluid
    state = oil.state(np.array([343.15, 380.0]), np.nan)
    assert (state.viscosity[0], state.cp[0]) == pytest.approx((16e-6 * 850, 2000))
    assert np.isnan(state.cp[1])


def test_whatever_a_correlation_depends_on_changes_the_hash():
    changes = ("", "tubes = 2", "tubes = 2\ntube_passes = 2", 'arrangement = "cross"')
    changes += ('[fluids]\ntube = "air"', '[fluids]\nshell = "air"', '[method]\nduty = "tube"')
    assert len({exchanger_hash(parse_rig(LIQUID + TUBE + each)) for each in changes}) == len(
        changes
    )
