"""Studies whose fieldwork is ADCP transects, and the command."""

import datetime
import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from rasterio.features import geometry_mask

import hkgis
from hkgis.adcp import read_transects
from hkgis.adcp.placing import by_gps
from hkgis.bed.depths import DepthMapper
from hkgis.cli import main
from hkgis.crs import LONLAT, parse_crs, transform_points
from hkgis.errors import InputError
from hkgis.pipeline.checking import check_study
from hkgis.pipeline.inputs import read_inputs
from hkgis.pipeline.problems import Problems
from hkgis.sections import disc_speed_factor
from tests.adcp.synthetic import DEPTH, PLACE, START, Crossing

UTM = "EPSG:32721"
FLOW = Crossing().discharge
WITH_GPS = Crossing(gps="packed")


def write_study(folder, left, right, crs, more=""):
    """A straight reach, six widths long, about the section from `left` to `right`."""
    across = right - left
    down = 3 * np.array([-across[1], across[0]])
    outline = shapely.Polygon([left - down, right - down, right + down, left + down])
    gpd.GeoSeries([outline], crs=crs).to_file(folder / "outline.gpkg")
    inlet, outlet = (
        (np.array([left - across / 9, right + across / 9]) + end * down).tolist()
        for end in (-0.95, 0.95)
    )
    (folder / "study.toml").write_text(
        f'[reach]\noutline = "outline.gpkg"\n[[inlet]]\nline = {inlet}\n'
        f'[[outlet]]\nline = {outlet}\ncontrol = "normal"\n{more}'
    )
    return folder / "study.toml"


def banks():
    return transform_points(
        np.array([WITH_GPS.lonlat(0), WITH_GPS.lonlat(100)]), LONLAT, parse_crs(UTM)
    )


def canal(folder, more="", paths='["boat"]', wider=1.0):
    left, right = banks()
    keys = f"[adcp]\npaths = {paths}\ndraft = 0.2\ndeclination = 0\n{more}"
    return write_study(folder, left, left + wider * (right - left), UTM, keys)


def inputs_of(study, until="flow"):
    problems = Problems()
    inputs = read_inputs(study, until, problems)
    problems.raise_any()
    return inputs


def codes(study):
    checked = check_study(study)
    assert checked.error is None
    return {notice.code for notice in checked.warnings}


def test_a_folder_of_transects_is_all_the_fieldwork(tmp_path):
    replace(WITH_GPS, exponent=0.3, scale=1.3 * 6 / 7).save(tmp_path / "boat" / "a.PD0")
    study = canal(tmp_path, "[mesh]\nsize = 15\n")
    results = hkgis.run(study, out=tmp_path / "out", until="flow", jobs=1)
    summary = results.summary
    assert summary["design_discharge_m3s"] == pytest.approx(FLOW, rel=0.002)
    assert summary["adcp"]["days"] == [
        {"date": "2024-06-03", "discharge_m3s": pytest.approx(FLOW, 0.002)}
    ]
    assert summary["validation"]["speed"]["median_relative_error"] < 0.08
    layer = gpd.read_file(next((tmp_path / "out").glob("*.gpkg")), layer="transects")
    assert layer.length.tolist() == pytest.approx([100], abs=0.1)
    # The sections lean toward the measured profile, steeper than the log law's, at the same mean.
    assert summary["adcp"]["profile"]["weight"] == 0.5
    section = results.sections[10]
    heights, speeds = section.heights[:, 40], section.speeds[:, 40] / section.speed[40]
    assert np.trapezoid(speeds, heights) / heights[-1] == pytest.approx(1, abs=0.005)
    log_law = 1 + 0.03 * 9.81**0.5 / DEPTH ** (1 / 6) / 0.41
    assert speeds[-1] == pytest.approx((log_law + 1.3) / 2, abs=0.02)


def test_the_rotors_take_the_measured_profile_unless_measurements_only_check(tmp_path):
    replace(WITH_GPS, exponent=0.3).save(tmp_path / "boat" / "a.PD0")
    profile = inputs_of(canal(tmp_path), "plant").plant.profile
    low, log_law = (disc_speed_factor(1.0, 0.1, DEPTH, 0.03, one) for one in (profile, "log"))
    assert low == pytest.approx((log_law + 1.3 * 0.2**0.3) / 2, abs=0.005)
    checking = canal(tmp_path, '[observations]\nuse = "check"\n')
    assert inputs_of(checking, "plant").plant.profile == "log"


def test_velocities_are_turned_to_the_maps_north(tmp_path):
    (transect,) = read_transects(WITH_GPS.save(tmp_path / "a.PD0"), declination=0).transects
    placed = by_gps(transect, parse_crs("EPSG:32720"))  # Whose north is 2° from the true one.
    across, velocity = placed.xy[-1] - placed.xy[0], placed.velocity[50]
    assert abs(across[1]) > 3
    assert across @ velocity / 100 == pytest.approx(0, abs=0.003)


def test_each_day_has_its_own_discharge_and_all_join_the_other_measurements(tmp_path):
    WITH_GPS.save(tmp_path / "boat" / "a.PD0")
    later = START + datetime.timedelta(days=9)
    place = (PLACE[0], PLACE[1] + 0.001)
    replace(WITH_GPS, scale=2, start=later, place=place).save(tmp_path / "boat" / "b.PD0")
    x, y = np.linspace(*banks(), 30)[1:-1].T
    rows = "".join(f"{east},{north - 100},{DEPTH},1.5\n" for east, north in zip(x, y, strict=True))
    (tmp_path / "points.csv").write_text(f"x,y,depth,speed\n{rows}")
    more = f'[soundings]\npath = "points.csv"\ndischarge = {FLOW}\n[flow]\ndischarge = 900\n'
    inputs = inputs_of(
        canal(tmp_path, more + '[observations]\nvelocities = "points.csv"\n', '"boat/*.PD0"')
    )
    assert inputs.setup.discharge == 900
    # In a wide channel depth goes with discharge to the power 3/5.
    rise = DEPTH * (2**0.6 - 1)
    expected = np.repeat([DEPTH, DEPTH, DEPTH - rise], [28, 101, 101])
    np.testing.assert_allclose(DepthMapper(inputs.depth).depths, expected, atol=0.02)
    seen = inputs.observations
    np.testing.assert_allclose(seen.speeds[:28], 1.5)
    np.testing.assert_allclose(seen.velocity_discharge[28:], seen.speeds[28:] * 500, rtol=0.002)
    assert len(set(seen.transect[28:]) - set(seen.transect[:28])) == 2


@pytest.mark.parametrize("eastward", [True, False])
def test_a_transect_without_positions_is_laid_on_a_line(tmp_path, eastward):
    Crossing(eastward=eastward, declination=70).save(tmp_path / "boat" / "a.PD0")
    left, right = banks().tolist()
    study = canal(tmp_path, f'lines = {{ "*.pd0" = {[left, right]} }}\n')
    inputs = inputs_of(study)
    np.testing.assert_allclose(
        inputs.depth.soundings.xy[0], left if eastward else right, atol=0.1, rtol=0
    )
    np.testing.assert_allclose(inputs.observations.velocities - [0, FLOW / 500], 0, atol=0.03)
    assert not codes(study) & {"adcp_line_reversed", "adcp_part_of_river", "adcp_line_length"}
    assert "adcp_line_reversed" in codes(canal(tmp_path, f"lines = {{ a = {[right, left]} }}\n"))
    unplaced = inputs_of(canal(tmp_path))
    assert (unplaced.depth.soundings, unplaced.setup.discharge) == (
        None,
        pytest.approx(FLOW, 0.002),
    )
    assert "adcp_unplaced" in {notice.code for notice in unplaced.warnings}


def test_a_crossing_of_half_the_river_does_not_pass_for_its_discharge(tmp_path):
    WITH_GPS.save(tmp_path / "boat" / "a.PD0")
    assert "adcp_part_of_river" in codes(canal(tmp_path, wider=2))
    given = canal(tmp_path, "discharge = 1700\n", wider=2)
    assert "adcp_part_of_river" not in codes(given)
    assert inputs_of(given).setup.discharge == 1700


@pytest.mark.parametrize(
    ("paths", "more", "cause"),
    [
        ('["boat/*.mat"]', "", "matches no ADCP file"),
        ('["nowhere"]', "", "does not exist"),
        ('["study.toml"]', "", "not an ADCP transect"),
        ('["boat"]', 'discharge = "record"\n', "no record has a value"),
        ('["far"]', "", "None of the transects lies on the outline"),
    ],
)
def test_mistakes_are_named(tmp_path, paths, more, cause):
    WITH_GPS.save(tmp_path / "boat" / "a.PD0")
    replace(WITH_GPS, place=(-58, -27)).save(tmp_path / "far" / "a.PD0")
    with pytest.raises(InputError, match=cause):
        inputs_of(canal(tmp_path, more, paths))


def test_the_command_prints_a_row_and_draws_it(tmp_path, capsys):
    def run(*options):
        with pytest.raises(SystemExit) as stopped:
            main(["adcp", str(WITH_GPS.save(tmp_path / "a.PD0")), *options])
        return stopped.value.code or 0, capsys.readouterr().out

    (row,) = json.loads(run("--json", "--draft", "0.2", "--declination", "0")[1])
    expected = {"discharge_m3s": FLOW, "width_m": 100, "area_m2": 500, "max_depth_m": 5}
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=0.002)
    assert (row["longitude"], row["latitude"]) == pytest.approx(WITH_GPS.lonlat(50), abs=1e-5)
    status, text = run("--plot", str(tmp_path / "a.png"))
    assert (status, "Give --draft" in text, (tmp_path / "a.png").is_file()) == (0, True, True)
    assert [run(*bad)[0] for bad in (("--draft", "nan"), ("--reference", "sky"))] == [2, 2]


def test_the_tanana_from_one_transect_and_a_straight_outline(cases, tmp_path):
    file, crs = cases / "adcp" / "tanana" / "2010_002.PD0", "EPSG:32606"
    placed = by_gps(read_transects(file).transects[0], parse_crs(crs))
    left, right = placed.xy[[placed.transect.offset.argmin(), placed.transect.offset.argmax()]]
    study = write_study(tmp_path, left, right, crs, f"[adcp]\npaths = ['{file}']\n")
    results = hkgis.run(study, out=tmp_path / "out", until="flow", jobs=1)
    xy, velocity = placed.averaged()
    flows = results.flows
    modelled = np.hypot(*results.mesh.interpolate(flows.velocity[flows.design], xy).T)
    error = np.median(np.abs(np.nan_to_num(modelled) / np.hypot(*velocity.T) - 1))
    print(f"Median error of speed along the track: {error:.1%}")
    assert error < 0.08
    # The eddy by the left bank is no reason for a shoal in the unsounded river upstream.
    assert np.nanmax(results.rasters["speed"].values) < 1.35 * np.hypot(*velocity.T).max()


def test_transects_do_not_displace_a_surveyed_bed_unremarked(tmp_path):
    WITH_GPS.save(tmp_path / "boat" / "a.PD0")
    east, north = banks()[0]
    profile = {"height": 100, "width": 100, "count": 1, "dtype": "float32", "crs": UTM}
    transform = Affine(10, 0, east - 500, 0, -10, north + 500)
    with rasterio.open(tmp_path / "bed.tif", "w", transform=transform, **profile) as raster:
        water = gpd.read_file(canal(tmp_path).with_name("outline.gpkg")).buffer(-10)
        raster.write(np.float32(4.1) * geometry_mask(water, (100, 100), transform), 1)
    for key, is_replaced in (("", True), ("sigma = 0.1", False)):
        study = canal(tmp_path, f"[bed]\npath = 'bed.tif'\n{key}")
        study.write_text(study.read_text().replace('control = "normal"', "level = 4.0"))
        assert ("transects_replace_bed" in codes(study)) == is_replaced


def test_the_quality_checks_reach_a_check_and_a_run(tmp_path):
    path = WITH_GPS.save(tmp_path / "boat" / "a.PD0")
    path.write_bytes(2 * path.read_bytes()[50:])
    replace(WITH_GPS, start=START.replace(year=2011)).save(tmp_path / "boat" / "b.PD0")
    study = canal(tmp_path, "[mesh]\nsize = 25\n")
    expected = {"adcp_part_missing", "adcp_repeated", "adcp_years_apart"}
    assert expected <= codes(study)
    results = hkgis.run(study, out=tmp_path / "out", until="depth", jobs=1)
    assert expected <= {notice.code for notice in results.notices}
