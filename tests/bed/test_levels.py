import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from hkgis.flow import Domain, FlowProblem, Inlet, Outlet, solve_flow
from tests.bed.builders import (
    INLET,
    MIDDLE,
    ORIGIN,
    OUTLET,
    bed_of,
    check,
    problem,
    says,
    section,
    survey,
    write_study,
)

DESIGN = "Surface at the outlet, for the design flow"
SURVEY = "Surface at the outlet, for the survey"


def uniform_discharge(slope):
    return quad(lambda y: section(y) ** (5 / 3), -50, 50)[0] * slope**0.5 / 0.03


def two_days(drop):
    table = survey().assign(time="2023-05-14 10:00")
    later = table.x == ORIGIN[0] + 500
    table.loc[later, "time"] = "2023-05-15 11:00"
    table.loc[later, "depth"] -= drop
    return table


def test_depths_alone_count_from_the_outlet(tmp_path):
    found = bed_of(write_study(tmp_path, flow="discharge = 300"))
    assert found.outlet_levels == found.surveyed_levels == (0,)
    assert found.bed_at(MIDDLE) == pytest.approx(-6 + 0.05, abs=0.05)
    assert says(found, "the design flow, 300 m³/s, is taken")


def test_soundings_of_6_m_are_not_taken_for_a_10_m_stage(tmp_path):
    keys = {"soundings": "water_level = 2.0\nvertical_offset = 100", "outlet": "level = 106"}
    found = bed_of(write_study(tmp_path, flow="discharge = 900", **keys))
    assert found.depth.at(MIDDLE) == pytest.approx(6, abs=0.05)
    assert found.outlet_levels[0] - found.bed_at(MIDDLE) == pytest.approx(10, abs=0.1)
    assert found.summary["survey_discharge_m3s"] < 400


def test_with_no_control_the_level_rises_as_in_gauged_rivers_and_says_so(tmp_path):
    keys = {"soundings": "discharge = 300", "flow": "discharge = 900"}
    checked = check(write_study(tmp_path, table=survey().assign(depth=4.0), **keys))
    levels = dict(checked.levels)
    # Speed goes with a power of 0.4 to 0.85 of the discharge, and the area with the rest.
    assert 4 * (3**0.15 - 1) < levels[DESIGN] - levels[SURVEY] < 4 * (3**0.6 - 1)
    assert any("as in gauged rivers" in warning for warning in checked.warnings)


@pytest.mark.parametrize(
    ("outlet", "rise"),
    [
        ('control = "fixed"', 0),
        ('control = "normal"', 4 * (3**0.6 - 1)),
        ('control = "rating"\nrating = "rating.csv"', 1.5),
    ],
)
def test_the_control_relates_them(tmp_path, outlet, rise):
    (tmp_path / "rating.csv").write_text("discharge,level\n100,10\n300,11\n900,12.5\n")
    keys = {"soundings": "discharge = 300", "flow": "discharge = 900", "outlet": outlet}
    levels = dict(check(write_study(tmp_path, table=survey().assign(depth=4.0), **keys)).levels)
    assert levels[DESIGN] - levels[SURVEY] == pytest.approx(rise, abs=1e-6)


def test_dated_levels_bring_two_days_together(tmp_path):
    (tmp_path / "gauge.csv").write_text("date,level\n2023-05-14,50\n2023-05-15,49\n")
    path = write_study(tmp_path, table=two_days(1.0), soundings='water_level = "gauge.csv"')
    found = bed_of(path)
    assert found.surveyed_levels == (50,)
    assert found.depth.at(MIDDLE) == pytest.approx(6, abs=0.05)
    (tmp_path / "gauge.csv").write_text("date,level\n2023-05-13,50\n2023-05-14,50\n")
    assert "no level for 11 of the soundings" in problem(path)


def test_each_day_is_looked_up_in_the_record(tmp_path):
    (tmp_path / "rating.csv").write_text("discharge,level\n100,10\n300,11\n900,12.5\n")
    days = pd.date_range("2023-05-01", "2023-05-31")
    record = pd.DataFrame({"date": days, "discharge": np.where(days.day == 15, 100, 300)})
    record.to_csv(tmp_path / "record.csv", index=False)
    more = '[bathymetry]\nslope = 1e-4\n[record]\npath = "record.csv"'
    keys = {"flow": "discharge = 900", "outlet": 'rating = "rating.csv"', "more": more}
    found = bed_of(write_study(tmp_path, table=two_days(1.0), **keys))
    assert (*found.surveyed_levels, *found.outlet_levels) == pytest.approx((11, 12.5))
    assert found.depth.at(MIDDLE) == pytest.approx(6, abs=0.05)


def test_days_without_levels_are_told_of(tmp_path):
    assert says(check(write_study(tmp_path, table=two_days(0.0))), "span 2 days")


@pytest.mark.parametrize(("level", "message"), [(680.6, "different datums"), (-5, "below the bed")])
def test_levels_that_cannot_be_are_refused_and_listed(tmp_path, level, message):
    found = check(write_study(tmp_path, soundings="water_level = 3.2", outlet=f"level = {level}"))
    assert message in found.problems[0]
    assert dict(found.levels) == {"[[outlet]] 1 level": level, "[soundings] water_level": 3.2}


def test_measured_levels_give_the_surface(tmp_path):
    points = "x,y,level\n300000,8000000,71.0\n300500,8000050,70.9\n301000,8000000,70.2\n"
    (tmp_path / "levels.csv").write_text(points)
    found = bed_of(write_study(tmp_path, more='[bathymetry]\nlevels = "levels.csv"'))
    assert found.surface.at(np.vstack([INLET, MIDDLE])) == pytest.approx([0.8, 0.7], abs=0.02)


def test_what_is_lost_or_assumed_of_measured_levels_is_told(tmp_path):
    points = "x,y,level\n300000,8000000,71.0\n300500,8000050,\n301000,8000000,70.2\n"
    (tmp_path / "levels.csv").write_text(points)
    found = bed_of(write_study(tmp_path, more='[bathymetry]\nlevels = "levels.csv"'))
    told = {one.code for one in found.warnings if "levels.csv" in one}
    assert told == {"rows_incomplete", "units_assumed"}


def test_an_inlet_level_gives_the_fall(tmp_path):
    path = write_study(tmp_path, outlet="level = 20", more="")
    path.write_text(path.read_text().replace("[[outlet]]", "level = 20.4\n[[outlet]]"))
    assert bed_of(path).surface.at(MIDDLE) == pytest.approx(20.2, abs=0.03)


@pytest.mark.parametrize("slope", [1e-4, 2e-3])
def test_the_solver_finds_the_slope_of_uniform_flow(tmp_path, slope):
    discharge = uniform_discharge(slope)
    found = bed_of(write_study(tmp_path, flow=f"discharge = {discharge}", more=""))
    assert found.summary["surface"]["source"] == "solver"
    assert found.surface.at(INLET) - found.surface.at(OUTLET) == pytest.approx(990 * slope, 0.15)
    domain = Domain.of(found.reach, 10, found.bed_at)
    ends = (Inlet(domain.inlets[0]),), (Outlet(domain.outlets[0], 0.0),)
    field = solve_flow(FlowProblem(domain.mesh, domain.bed, discharge, *ends))
    assert domain.mesh.interpolate(field.depth, MIDDLE) == pytest.approx(6, abs=0.08)


def test_elevations_stay_put_under_a_steep_surface(tmp_path):
    table = survey()
    table["z"] = 100 + 3e-3 * (ORIGIN[0] + 1000 - table.x) - table.pop("depth")
    keys = {"flow": f"discharge = {uniform_discharge(3e-3)}", "outlet": "level = 100", "more": ""}
    found = bed_of(write_study(tmp_path, table=table, soundings='kind = "elevation"', **keys))
    assert found.bed_at(table[["x", "y"]].to_numpy()) == pytest.approx(table.z, abs=0.3)
    assert found.bed_at(MIDDLE) == pytest.approx(95.5, abs=0.05)
    assert found.depth.at(MIDDLE) == pytest.approx(6, abs=0.3)


def test_no_soundings_and_no_slope(tmp_path):
    path = write_study(tmp_path, flow="discharge = 487.35")
    found = bed_of(path, soundings=None)
    assert found.screening
    assert np.nanmean(found.depth.values) == pytest.approx(5, rel=0.03)
    assert "Give [bathymetry] slope" in problem(path, soundings=None, bathymetry={"slope": None})


def test_calibration_takes_its_levels_from_the_named_columns(tmp_path):
    points = "a,b,wse_day1\n300000,8000000,71.0\n300500,8000000,70.9\n301000,8000000,70.2\n"
    (tmp_path / "levels.csv").write_text(points)
    more = '[observations]\nlevels = "levels.csv"\ncolumns = { x = "a", y = "b", level = 3 }'
    found = bed_of(write_study(tmp_path, flow='discharge = 400\nmanning = "calibrate"', more=more))
    assert found.surface.at(np.vstack([INLET, MIDDLE])) == pytest.approx([0.8, 0.7], abs=0.02)
