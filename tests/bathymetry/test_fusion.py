import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hkgis.bathymetry import Source, kriging
from hkgis.bathymetry.bands import Ratio, WaterPixels
from hkgis.bathymetry.blocks import spatial_folds, spread_out
from hkgis.bathymetry.depth_map import WetGrid
from hkgis.bathymetry.error_field import ErrorField
from hkgis.bathymetry.fusion import fuse_depth
from hkgis.bathymetry.model import fit_model
from hkgis.bathymetry.places import places_in
from hkgis.bathymetry.ratio_score import ImageEvidence
from hkgis.bathymetry.soundings import per_pixel, spikes
from hkgis.bathymetry.unsounded import hydraulic_depth
from hkgis.errors import InputError
from hkgis.grid import Grid
from hkgis.reach import channel_of
from tests.reach.builders import bend, fork, straight


def canvas_of(reach, pixel=5.0):
    return WetGrid(channel_of(reach), Grid.covering(reach.outline.buffer(pixel).bounds, pixel))


@pytest.fixture(scope="module")
def wet_grid():
    return canvas_of(straight())


def lines(stations, count=19):
    return np.array([(x, y) for x in stations for y in np.linspace(-46, 46, count)])


def trough(xy):
    return 5 * (1 - (xy[:, 1] / 50) ** 2).clip(0)


def pools(xy):
    return trough(xy) * (1 + 0.3 * np.sin(xy[:, 0] / 23))


def image_of(wet_grid, depth):
    green = np.full(wet_grid.grid.shape, 0.05, np.float32)
    red = np.nan_to_num(wet_grid.raster(0.05 * np.exp(-0.4 * depth)).values)
    clear = wet_grid.grid.mask(wet_grid.channel.reach.outline)
    pixels = WaterPixels(wet_grid.grid, {"green": green, "red": red}, clear)
    return ImageEvidence(pixels, [Ratio(("green", "red"), "log_ratio")])


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_a_section_is_carried_along_the_river_and_through_its_ends(wet_grid):
    xy = lines([100, 350, 600, 900])
    found = fuse_depth(wet_grid, xy, trough(xy))
    assert rms(found.depth - trough(wet_grid.xy)) < 0.2
    on_line, between = wet_grid.raster(found.sigma).at(np.array([[350.0, 0], [475, 0]]))
    assert between > 3 * on_line
    assert wet_grid.raster(found.depth).at(np.array([[0.0, 0], [1000, 0]])) == pytest.approx(5, 0.1)


def test_a_section_is_carried_round_a_bend():
    wet_grid = canvas_of(bend())

    def skewed(xy):
        across = ((np.hypot(*xy.T) - 300) / 50).clip(-1, 1)
        return 4 * (1 - across**2) * (1 + 0.5 * across)

    polar = [(a, r) for a in (0.2, 1.1, 2.0, 2.9) for r in np.linspace(254, 346, 19)]
    xy = np.array([(r * np.cos(a), r * np.sin(a)) for a, r in polar])
    assert rms(fuse_depth(wet_grid, xy, skewed(xy)).depth - skewed(wet_grid.xy)) < 0.25


def test_a_clear_image_finds_pools_between_the_lines(wet_grid):
    xy = lines(np.arange(52, 1000, 150))
    found = fuse_depth(wet_grid, xy, pools(xy), image=image_of(wet_grid, pools(wet_grid.xy)))
    alone = fuse_depth(wet_grid, xy, pools(xy))
    assert found.method == "fused"
    assert rms(found.depth - pools(wet_grid.xy)) < 0.3 * rms(alone.depth - pools(wet_grid.xy))
    assert {Source.SOUNDING, Source.IMAGE} <= set(found.source)


def test_a_sediment_front_is_not_taken_for_depth(wet_grid):
    xy = lines(np.arange(52, 1000, 150))
    front = image_of(wet_grid, 2.0 + 3 * (wet_grid.xy[:, 1] > 0.05 * wet_grid.xy[:, 0] - 25))
    found = fuse_depth(wet_grid, xy, pools(xy), image=front)
    assert not found.scores["band_ratio"]["usable"]
    assert "says little about depth" in found.warnings[0]
    assert found.depth == pytest.approx(fuse_depth(wet_grid, xy, pools(xy)).depth)


def test_dark_pixels_are_counted_and_filled(wet_grid):
    xy, depth = lines(np.arange(52, 1000, 150)), pools(wet_grid.xy)
    dark = np.hypot(*(wet_grid.xy - [580, 0]).T) < 10
    found = fuse_depth(
        wet_grid, xy, pools(xy), image=image_of(wet_grid, np.where(dark, np.inf, depth))
    )
    assert found.scores["band_ratio"]["masked_pixels"] == dark.sum() == 12
    assert found.depth[dark] == pytest.approx(depth[dark], abs=1)


def test_a_boat_that_lingers_counts_once(wet_grid):
    xy = lines([102, 352, 602, 902])
    crowd = np.vstack([xy, np.repeat(xy[9:10], 5000, axis=0)])
    once, crowded = (fuse_depth(wet_grid, points, pools(points)) for points in (xy, crowd))
    assert crowded.depth == pytest.approx(once.depth, abs=0.01)
    assert crowded.scores["sounded_pixels"] == len(xy)


def test_dense_lines_do_not_flatter_the_error(wet_grid):
    xy = lines(np.arange(52, 1000, 200), 400)
    found = fuse_depth(wet_grid, xy, pools(xy))
    assert found.scores["rmse_m"] > 0.7 * rms(found.depth - pools(wet_grid.xy))


def test_an_unsounded_arm_keeps_a_plausible_section():
    wet_grid = canvas_of(fork())
    xy = lines([50, 200, 350])
    found = fuse_depth(wet_grid, xy, trough(xy))
    arms = (wet_grid.xy[:, 0] > 800) & (wet_grid.places.bank > 0)
    assert found.depth[arms].mean() == pytest.approx(trough(xy).mean(), rel=0.15)
    assert found.sigma[arms].mean() > 0.3 * found.depth[arms].mean()
    assert "no soundings" in found.warnings[0]


def test_too_few_soundings(wet_grid):
    with pytest.raises(InputError, match="only 3 pixels"):
        fuse_depth(wet_grid, lines([500], 3), np.ones(3))


@pytest.mark.parametrize(
    "xy", [lines([500]), np.linspace([20, 0], [980, 0], 60), lines([200, 700], 3)]
)
def test_thin_surveys_still_give_a_bed(wet_grid, xy):
    found = fuse_depth(wet_grid, xy, trough(xy))
    assert np.isfinite(found.sigma).all()
    assert found.depth.mean() == pytest.approx(trough(wet_grid.xy).mean(), rel=0.35)


def test_tiles_agree_with_kriging_all_at_once(wet_grid, monkeypatch):
    xy = np.random.default_rng(0).uniform([0, -48], [1000, 48], (900, 2))
    places = places_in(wet_grid.channel, xy)
    model = fit_model("planform", places, pools(xy), 100, is_open=False)
    tiled = kriging.krige(model, places, pools(xy), wet_grid.places)
    monkeypatch.setattr(kriging, "_ALL_AT_ONCE", 1000)
    assert rms(tiled - kriging.krige(model, places, pools(xy), wet_grid.places)) < 0.02


def test_whole_lines_are_held_out():
    xy = lines([100, 350, 600, 900]) + np.random.default_rng(0).normal(0, 3, (76, 2))
    fold = spatial_folds(xy[:, :1], np.linspace([0], [1000], 500), 100).reshape(4, -1)
    assert (fold == fold[:, :1]).all()
    assert len(np.unique(fold)) == 4


@given(st.integers(0, 1000), st.integers(5, 400))
def test_pixel_means_keep_the_total_and_thinning_keeps_its_limit(seed, count):
    rng = np.random.default_rng(seed)
    xy, depth = rng.normal(0, 20, (count, 2)), rng.uniform(0, 9, count)
    means = per_pixel(Grid(0, 0, 10, 5, 5), xy, depth)
    assert means.depth @ means.count == pytest.approx(depth.sum())
    assert 1 <= len(np.unique(spread_out(xy, 20))) <= 20


def test_spikes_are_found_but_steep_banks_are_not():
    xy = lines([100], 90)
    depth = np.minimum(6, 0.3 + 3 * (46 - np.abs(xy[:, 1])))
    depth[[30, 60]] = 0.5, 15
    assert np.flatnonzero(spikes(xy, depth, 25)).tolist() == [30, 60]


def test_hydraulic_depth_is_mannings(wet_grid):
    found = hydraulic_depth(wet_grid, 487.35, 1e-4, 0.03)  # 5 m deep at 0.9747 m/s
    assert found.depth[wet_grid.places.bank > 0].mean() == pytest.approx(5, rel=0.02)
    assert "screening estimate" in found.warnings[0]


def test_hydraulic_depth_is_greater_outside_a_bend():
    wet_grid = canvas_of(bend())
    depth = wet_grid.raster(hydraulic_depth(wet_grid, 487.35, 1e-4, 0.03).depth)
    inner, outer = depth.at(np.array([[0.0, 275], [0, 325]]))
    assert outer / inner == pytest.approx((325 / 275) ** 4, rel=0.1)
    section = shapely.get_coordinates(shapely.LineString([(0, 250.5), (0, 349.5)]).segmentize(1))
    assert depth.at(section).mean() == pytest.approx(5, rel=0.05)


def test_the_relief_has_the_stated_correlation():
    points = np.array([[0.0, 0], [0, 20], [0, 100], [200, 0], [3000, 0]])
    relief = ErrorField(200, 20, 0.3, 0.1).relief(points)
    modes = relief.values(np.eye(relief.size))
    # Matérn 3/2 at one length and at five. A third of this variance is common to a section.
    near, far = (1 + 3**0.5) * np.exp(-(3**0.5)), (1 + 75**0.5) * np.exp(-(75**0.5))
    expected = [1, (1 + 2 * near) / 3, (1 + 2 * far) / 3, near, 0]
    assert modes @ modes[0] == pytest.approx(expected, abs=1e-6)
