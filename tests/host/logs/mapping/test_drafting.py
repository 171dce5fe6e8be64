import pytest

import coilrig
from coilrig.logs import ReadOptions
from coilrig.logs.mapping.drafting import draft_rig
from coilrig.rig.loader import PRESETS, load_rig, parse_rig
from tests.host.logs.examples import POINTS, VALUES, benchlink, values


@pytest.mark.parametrize("preset", PRESETS)
def test_a_draft_never_borrows_the_presets_channels(save, preset):
    draft = draft_rig(save(benchlink()), preset, ReadOptions())
    rig = parse_rig(draft.text)
    assert (rig.channels, set(draft.unfinished)) == ({}, set(load_rig(preset).required))
    assert '"102 (C)": 24.512 to 24.512' in draft.text


def test_a_draft_takes_the_thermocouple_type_and_leaves_spans_to_the_user(save):
    options = ReadOptions(columns={"t_tube_out": "102", "p_tube": "105"})
    draft = draft_rig(save(benchlink()), "helical-condenser", options)
    channels = parse_rig(draft.text).channels
    assert {n: (c.channel, c.thermocouple) for n, c in channels.items()} == {
        "t_tube_out": (102, "K")
    }
    assert '# channel = 105\n# signal = "voltage"' in draft.text


def test_a_draft_remembers_the_options_it_was_made_with(save, read):
    text = POINTS.replace("t_tube_out", 'Tube "out" \\1').replace("p_tube [kPa]", "Steam")
    path = save(text.replace("flow_annulus", "other"))
    options = ReadOptions(
        columns={"t_tube_out": "#2", "p_tube": "Steam"},
        units={"p_tube": "kPa gauge"},
        constants={"flow_annulus": "91.23456789 g/s", "p_ambient": "86 kPa"},
    )
    rig = parse_rig(draft_rig(path, "helical-condenser", options).text)
    back = values(read(path, rig=rig))
    assert back["t_tube_out"] == VALUES["t_tube_out"]
    assert back["p_tube"] == pytest.approx([91.712, 92.815, 94.203])
    assert back["flow_annulus"] == pytest.approx([0.09123456789] * 3, rel=1e-12)


def test_a_drafts_unit_and_correction_apply_to_named_columns_but_only_once(save, read, tmp_path):
    header = "p_tube [kPa],t_tube_out,t_annulus_in,t_annulus_out,flow_annulus,p_ambient"
    path = save(f"{header}\n-78,25,20,24,0.07,86\n")
    text = draft_rig(path, "helical-condenser", ReadOptions()).text
    text = text.replace('[kPa]"\nunit = "kPa"', '[kPa]"\nunit = "kPa gauge"')
    rig = parse_rig(text.replace('"t_tube_out"\n', '"t_tube_out"\ncorrection = [0.5, 1]\n'))
    coilrig.analyze(rig, path, out=tmp_path / "out", report=False)
    export = f"{header},boot,seq,device_flags\n8,25.5,20,24,0.07,86,1,0,\n"
    for file in (path, tmp_path / "out" / "points.csv", export):
        back = read(file, rig=rig)
        assert (back.columns["p_tube"][0], back.columns["t_tube_out"][0]) == (8, 25.5)
        assert not back.notices


def test_a_draft_remembers_a_vacuum_gauge(save, read):
    path = save(POINTS.replace("p_tube [kPa]", "Vacuum (kPa)"))
    options = ReadOptions({"p_tube": "#1"}, {"p_ambient": "86 kPa"}, units={"p_tube": "kPa vacuum"})
    rig = parse_rig(draft_rig(path, "helical-condenser", options).text)
    assert values(read(path, rig=rig))["p_tube"] == pytest.approx([80.288, 79.185, 77.797])
