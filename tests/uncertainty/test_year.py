"""A year's energy in a synthetic reach with a narrows, from the survey of one day."""

import numpy as np
import pandas as pd
import pytest

import hkgis

FLOW, DEPTH, WIDE, NARROW = 240.0, 4.0, 80.0, 45.0
NARROWS, SITE = 640.0, 240.0  # m along the reach. The plant stands in a first, gentler narrows.
YEAR = FLOW * 2 ** (1 + 1.6 * np.sin(np.arange(365) * 2 * np.pi / 365))


def width_at(x):
    narrows = (WIDE - NARROW) * np.exp(-(((x - NARROWS) / 70) ** 2))
    return WIDE - narrows - 20 * np.exp(-(((x - SITE) / 70) ** 2))


def true_depth(discharge):
    return DEPTH * (discharge / FLOW) ** 0.25


def run(folder, length, control="natural", more="", tariff=1, scour=0):
    """The same river each time, meshed as far as `length`. The narrows is `scour` m deeper."""
    along, across = np.arange(0, length + 1, 20.0), np.linspace(-0.5, 0.5, 7)
    x, y = np.outer(along, across**0), np.outer(width_at(along), across)
    ids = 1 + np.arange(x.size).reshape(x.shape)
    a, b, c, d = (g.ravel() for g in (ids[:-1, :-1], ids[1:, :-1], ids[1:, 1:], ids[:-1, 1:]))
    faces = enumerate(np.r_[np.c_[a, b, c], np.c_[a, c, d]], 1)
    rows = [f"E3T {n} {i} {j} {k} 1" for n, (i, j, k) in faces]
    bed = 100 - scour * np.exp(-(((x - NARROWS) / 70) ** 2))
    nodes = zip(ids.flat, x.flat, y.flat, bed.flat, strict=True)
    rows += [f"ND {n} {p} {q:.3f} {z:.3f}" for n, p, q, z in nodes]
    (folder / "reach.2dm").write_text("\n".join(["MESH2D", *rows, ""]))
    days = pd.date_range("2021-01-01", periods=365)
    pd.DataFrame({"date": days, "discharge_m3s": YEAR}).to_csv(folder / "year.csv", index=False)
    flows = np.geomspace(YEAR.min(), YEAR.max(), 60)
    stage, area = 7 + true_depth(flows), 1.1 * WIDE * true_depth(flows)
    table = pd.DataFrame({"discharge_m3s": flows, "stage_m": stage, "area_m2": area})
    table.to_csv(folder / "gaugings.csv", index=False)
    (folder / "probe.toml").write_text(
        "[rotor]\ndiameter = 1\n[cost]\nprice = 1000\n"
        "[performance]\ncp = 0.35\ncut_in = 0.1\ncut_out = 9\nrated_speed = 5\n"
    )
    (folder / "others.geojson").write_text(
        '{"type": "Polygon", "coordinates": [[[400, -99], [999, -99], [999, 99], [400, 99], '
        "[400, -99]]]}"
    )
    (study := folder / "study.toml").write_text(
        f'crs = "local"\n[mesh]\npath = "reach.2dm"\n[flow]\ndischarge = {FLOW}\n'
        '[record]\npath = "year.csv"\n[turbines]\nmodels = ["probe.toml"]\n'
        '[plant]\nmax_units = 1\nexclude = "others.geojson"\n'
        f"[economics]\ntariff = {tariff}\n[uncertainty]\nmodel = 0.02\n"
        "[[inlet]]\nline = [[0, -50], [0, 50]]\n"
        f"[[outlet]]\nline = [[{length}, -50], [{length}, 50]]\nlevel = {100 + DEPTH}\n"
        f'control = "{control}"\n{more}'
    )
    return hkgis.run(study, out=folder / "out", jobs=1)


@pytest.fixture(scope="module")
def past_the_narrows(tmp_path_factory):
    return run(tmp_path_factory.mktemp("wide"), 860)


def codes(found):
    return {notice.code for notice in found.notices}


def test_the_energy_does_not_hang_on_where_the_outlet_is_drawn(past_the_narrows, tmp_path):
    energy = past_the_narrows.summary["plant"]["aep_kwh"]
    assert run(tmp_path, NARROWS).summary["plant"]["aep_kwh"] == pytest.approx(energy, rel=0.1)


@pytest.mark.slow
def test_a_scoured_narrows_at_the_outlet_misleads_only_the_normal_control(tmp_path):
    def change(control):
        narrow, wide = (
            run(tmp_path, length, control, scour=3).summary["plant"]["aep_kwh"]
            for length in (NARROWS, 860)
        )
        return abs(wide / narrow - 1)

    assert change("natural") < 0.1 < change("normal")


def test_after_a_dry_survey_the_next_step_is_a_level_in_the_wet_season(past_the_narrows):
    plant = past_the_narrows.summary["plant"]
    assert plant["most_important_for_energy"] == "other_flows"
    wanted = plant["other_season"]
    assert wanted["discharge_m3s"] > 3 * FLOW and set(wanted["months"]) <= {2, 3, 4, 5, 6}
    assert "measure_other_season" in codes(past_the_narrows)
    assert len(past_the_narrows.layers["survey"]) == 1
    report = (past_the_narrows.folder / "report.html").read_text()
    assert "Speed and level by discharge" in report and "when the river carries about" in report


def test_the_band_is_nil_on_the_day_and_widens_firm_power(past_the_narrows):
    rating = past_the_narrows.tables["rating"].set_index("discharge_m3s")
    band = rating["level_high_m"] - rating["level_low_m"]
    assert band.loc[FLOW] < 0.01 < 0.2 < band.iloc[0] < band.iloc[-1]
    plant = past_the_narrows.summary["plant"]
    assert plant["firm_p90_kw"] < 0.8 * plant["firm_kw"]


def test_gaugings_in_the_reach_give_its_rise_and_correct_its_bed(past_the_narrows, tmp_path):
    found = run(tmp_path, 860, more='[gaugings]\npath = "gaugings.csv"\nat = [440, 0]\n')
    rating, before = (each.tables["rating"] for each in (found, past_the_narrows))
    flows = rating["discharge_m3s"]
    assert rating["level_m"].to_numpy() == pytest.approx(100 + true_depth(flows), abs=0.25)
    assert abs(before["level_m"] - 100 - true_depth(flows)).max() > 1
    # The gauged area is a tenth more than the mesh's, and each of the two has an error.
    assert 99.6 < found.bed[found.mesh.nodes[:, 0] == 440].mean() < 99.9
    assert found.summary["plant"]["other_season"] is None
    assert set(found.tables["gaugings"]["kind"]) == {"gauging"}


def test_mannings_law_at_the_outlet_gets_a_notice_where_the_reach_is_no_canal(tmp_path):
    found = run(tmp_path, 860, "normal")
    assert "normal_control_on_river" in codes(found)
    level = found.tables["rating"].set_index("discharge_m3s")["level_m"]
    assert level.to_numpy() == pytest.approx(100 + DEPTH * (level.index / FLOW) ** 0.6, abs=0.01)


def test_a_level_in_the_wet_season_counts_beside_gaugings_of_the_dry_one(tmp_path):
    dry, wet = np.array([170, FLOW]), 4 * FLOW
    table = pd.DataFrame({"discharge_m3s": dry, "stage_m": true_depth(dry)})
    table.to_csv(tmp_path / "dry.csv", index=False)
    (tmp_path / "wet.csv").write_text(f"x,y,level_m\n380,0,{100 + true_depth(wet)}\n")
    more = f'[gaugings]\npath = "dry.csv"\n[observations]\nlevels = "wet.csv"\ndischarge = {wet}\n'
    rating = run(tmp_path, 400, more=more).tables["rating"]
    level = np.interp(wet, rating["discharge_m3s"], rating["level_m"])
    assert level == pytest.approx(100 + true_depth(wet), abs=0.15)


def test_no_level_is_asked_for_in_a_closure_nor_any_line_where_nothing_pays(tmp_path):
    closure = '[[closure]]\nstart = "02-01"\nend = "05-31"\n'
    found = run(tmp_path, 400, more=closure, tariff=1e-4)
    wanted = found.summary["plant"]["other_season"]
    assert wanted["discharge_m3s"] <= max(YEAR[30], YEAR[151]) and set(wanted["months"]) <= {1, 6}
    assert found.summary["verdict"]["decision"] == "not_viable"
    assert found.layers["survey"].empty and "measure_other_season" not in codes(found)
    assert "No more lines are proposed" in (found.folder / "report.html").read_text()
