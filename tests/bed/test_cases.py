"""The depth stage against true beds: the synthetic sample's, and those of the real cases."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS

from hkgis.bathymetry import Source
from hkgis.geofiles import read_raster
from hkgis.results.depth_fields import LAYERS, SUMMARY
from hkgis.sample import write_sample
from hkgis.uncertainty import survey_lines
from tests.bed.builders import bed_of, errors, says


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return write_sample(tmp_path_factory.mktemp("sample"))


@pytest.fixture(scope="module")
def fused(sample):
    return bed_of(sample.study)


@pytest.fixture(scope="module")
def interpolated(sample):
    return bed_of(sample.study, bathymetry={"method": "interpolate"})


@pytest.fixture(scope="module")
def muddy(tmp_path_factory):
    return write_sample(tmp_path_factory.mktemp("muddy"), opaque=True)


def test_fusion_beats_either_source(sample, fused, interpolated):
    keys = ("bands", "form", "glint", "smoothing", "coefficients")
    line = {key: fused.summary["band_ratio"][key] for key in keys}
    line["bands"] = tuple(line["bands"])
    ratio = bed_of(sample.study, soundings=None, bathymetry=line)
    assert ratio.screening
    together, coverage = errors(fused, sample.depth.at)
    assert together < min(errors(other, sample.depth.at)[0] for other in (ratio, interpolated))
    assert 0.8 <= coverage <= 0.97


def test_the_pool_is_marked_too_deep_to_see(sample, fused):
    pool = sample.depth.grid.centres(sample.depth.values > 9)
    assert np.mean(fused.source.at(pool) == Source.TOO_DEEP_TO_SEE) > 0.8
    assert fused.sigma_at(pool).mean() > 2 * np.nanmean(fused.sigma.values)


def test_opaque_water_is_no_worse_than_interpolation(muddy):
    found = bed_of(muddy.study)
    plain = bed_of(muddy.study, bathymetry={"method": "interpolate"})
    assert not found.summary["band_ratio"]["usable"]
    rmse, coverage = errors(found, muddy.depth.at)
    assert rmse <= errors(plain, muddy.depth.at)[0]
    assert 0.8 <= coverage <= 0.97


@pytest.mark.parametrize(("image", "days"), [(680.6, (677.6, 678.0)), (677.6, (680.6, 680.2))])
@pytest.mark.slow
def test_three_metres_of_stage_apart(tmp_path, fused, image, days):
    apart = write_sample(tmp_path, image_level=image, survey_levels=days)
    found = bed_of(apart.study)
    assert errors(found, apart.bed.at, "bed")[1] >= 0.8
    assert errors(found, fused.bed.at, "bed")[0] < found.summary["mean_sigma_m"]


def test_draws_of_the_error(interpolated):
    line = interpolated.channel.section_at(np.array(interpolated.channel.centreline.coords[15]))
    xy = shapely.get_coordinates(line.interpolate(np.linspace(0.1, 0.9, 15), normalized=True))
    rng = np.random.default_rng(0)
    draws = np.array([interpolated.bed_error(xy, rng) for _ in range(600)])
    sigma = interpolated.sigma_at(xy)
    assert draws.std(axis=0) == pytest.approx(sigma, rel=0.15)
    assert abs(np.median(draws)) < 0.1 * sigma.mean()
    assert draws.mean(axis=1).std() > 0.5 * sigma.mean()  # Pixel noise would give 0.26.
    assert (draws < interpolated.depth.at(xy)).all()
    assert interpolated.bed_error(xy[3:5], np.random.default_rng(0)) == pytest.approx(draws[0, 3:5])


def test_the_next_line_runs_through_the_doubtful_site(interpolated):
    middle = shapely.get_coordinates(interpolated.channel.centreline)[:60]
    sigma = interpolated.sigma_at(middle)
    sites = middle[[sigma.argmin(), sigma.argmax()]]
    lines = survey_lines(interpolated, sites, np.ones(2), CRS(32723))
    assert lines.geometry[0].distance(shapely.Point(sites[1])) < 1
    assert 0.8 < lines.variance_removed.sum() <= 1
    assert set(lines.columns) | {"study"} == {"geometry", *LAYERS["survey"].fields}  # A river's.
    assert len(survey_lines(interpolated, np.zeros((0, 2)), np.zeros(0), CRS(32723))) == 5


def test_everything_reported_is_described(fused):
    def names(block, path):
        for key, value in block.items():
            yield from (
                names(value, f"{path}.{key}") if isinstance(value, dict) else [f"{path}.{key}"]
            )

    assert set(names(fused.summary, "depth")) <= set(SUMMARY)
    assert set(fused.soundings.columns) == {"geometry", *LAYERS["soundings"].fields}


def test_a_river_with_no_lines_is_still_mapped_along_its_channel(muddy):
    text = muddy.study.read_text()
    study = muddy.study.with_name("no_lines.toml")
    study.write_text(text[: text.index("[[inlet]]")])
    found = bed_of(study)
    assert not found.channel.is_open
    assert errors(found, muddy.depth.at)[0] < 0.25 * np.nanmean(muddy.depth.values)


def test_ponce(cases):
    truth = read_raster(cases / "ponce/true_bed.tif", CRS(32619), assumed_crs=None)

    def shallow(xy):
        depth = -truth.at(xy)
        return np.where((depth >= 0.5) & (depth <= 10), depth, np.nan)

    found = bed_of(cases / "ponce/study.toml")
    wanted = truth.grid.centres((truth.values <= -0.5) & (truth.values >= -10))
    assert np.isfinite(found.depth.at(wanted)).mean() > 0.99
    rmse, coverage = errors(found, shallow)
    assert rmse <= 1.40
    assert 0.8 <= coverage <= 0.97


def test_a_stream_from_a_drone(cases):
    truth = read_raster(cases / "teme/true_depth.tif", CRS(27700), assumed_crs=CRS(27700))
    rmse, coverage = errors(bed_of(cases / "teme/study.toml"), truth.at)
    assert rmse <= 0.05
    assert 0.8 <= coverage <= 0.97


def test_san_joaquin_with_a_transect_left_out(cases, tmp_path):
    table = pd.read_csv(cases / "san_joaquin/soundings.csv")
    table[table.transect != 5].to_csv(tmp_path / "three.csv", index=False)
    found = bed_of(
        cases / "san_joaquin/from_image.toml", soundings={"path": tmp_path / "three.csv"}
    )
    assert says(found, "says little about depth")
    xy, depth = (table[table.transect == 5][names].to_numpy() for names in (["x", "y"], "depth_m"))
    assert np.mean(abs(found.depth.filled().at(xy) - depth) < 1.645 * found.sigma_at(xy)) > 0.8


def test_madeira_is_a_screening_estimate(cases):
    found = bed_of(cases / "madeira/study.toml")
    assert found.screening
    manning = (0.03 * 11_000 / (found.channel.width * 5e-5**0.5)) ** 0.6
    assert np.nanmean(found.depth.values) == pytest.approx(manning, rel=0.1)
