"""`hkgis scenes`, against a STAC API of our own on loopback."""

import json

import numpy as np
import pytest
import shapely
import typer
from geopandas import GeoSeries
from typer.testing import CliRunner

from hkgis.cli.scenes import scenes
from hkgis.crs import LONLAT
from hkgis.errors import InputError
from hkgis.imagery import read_image
from hkgis.imagery.products import web
from hkgis.imagery.window import convert_bounds
from tests.imagery.builders import CLEAR, LEFT, NAMES, TOP, UTM, write_item, write_raster
from tests.imagery.stac_server import stac_server
from tests.refusals import refused

AREA = convert_bounds((LEFT + 30, TOP - 210, LEFT + 210, TOP - 30), UTM, LONLAT)
BBOX = ("--bbox", ",".join(map(str, AREA)))


@pytest.fixture
def api(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(web, "WAITS", (0, 0))
    monkeypatch.chdir(tmp_path)
    with stac_server(tmp_path / "served") as server:
        yield server


def run(*arguments):
    app = typer.Typer()
    app.command()(scenes)
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def saved(tmp_path):
    return sorted(path.name for path in tmp_path.glob("scenes/*"))


def test_the_clearest_over_the_reach_win_across_pages_and_read_back_as_they_are(api, tmp_path):
    api.items = [
        write_item(api.folder, name, cloudy_rows=rows, tile_cloud=cover)
        for name, rows, cover in zip("abcde", (20, 14, 6, 16, 0), (1, 2, 3, 4, 70), strict=True)
    ]
    output = run(api.url, *BBOX, "--count", "2", "--start", "2023-01-01", "--end", "2023-12-31")
    assert saved(tmp_path) == ["c.tif", "e.tif"]
    assert output.index("e.tif") < output.index("c.tif")

    first = api.queries[0]
    assert len(api.queries) == 3
    assert [float(value) for value in first["bbox"].split(",")] == pytest.approx(AREA)
    assert first["datetime"] == "2023-01-01T00:00:00Z/2023-12-31T23:59:59Z"
    assert first["collections"] == "sentinel-2-l2a"

    clip = read_image(tmp_path / "scenes/c.tif")
    assert clip.grid.shape == (20, 20)
    assert [clip.bands[name][10, 10] for name in NAMES] == pytest.approx(CLEAR, abs=1e-6)
    assert (clip.is_reflectance, clip.date.isoformat(), clip.warnings) == (True, "2023-05-06", ())
    assert clip.cloud.any(axis=1).tolist() == [True] * 4 + [False] * 16


def test_a_reach_file_and_an_open_period(api, tmp_path):
    api.items = [write_item(api.folder, "a")]
    GeoSeries([shapely.box(*AREA)], crs=LONLAT).to_file(tmp_path / "reach.gpkg")
    run(api.url, "--reach", "reach.gpkg", "--start", "2023-01-01")
    assert api.queries[0]["datetime"] == "2023-01-01T00:00:00Z/.."
    assert shapely.box(*map(float, api.queries[0]["bbox"].split(","))).contains(shapely.box(*AREA))
    assert saved(tmp_path) == ["a.tif"]


def test_an_empty_reply_is_a_result(api, tmp_path):
    assert "No scene" in run(api.url, *BBOX)
    assert saved(tmp_path) == []


def test_pages_that_go_round_in_a_circle_end(api):
    api.items, api.after_last = [write_item(api.folder, name) for name in "abc"], 0
    assert "3 scene(s) found" in run(api.url, *BBOX, "--count", "1")


@pytest.mark.parametrize("page", ["0", "1"])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ((400, b'{"description": "bad bbox"}'), "status 400.*bad bbox"),
        ((503, b""), "status 503"),
        ((200, b"<html>Log in</html>"), "failed"),
        ((200, b'{"features": [1]}'), "failed"),
    ],
)
def test_a_failing_server_is_named_and_nothing_is_saved(api, tmp_path, page, fault, message):
    api.items, api.faults = [write_item(api.folder, name) for name in "abc"], {page: fault}
    with pytest.raises(InputError, match=message):
        run(api.url, *BBOX)
    assert saved(tmp_path) == []


@pytest.mark.parametrize("fault", [(502, b""), (429, b""), (200, b'{"type": "Feat')])
def test_a_page_that_fails_once_is_asked_for_again(api, fault):
    api.items, api.faults_once = [write_item(api.folder, name) for name in "abc"], {"1": fault}
    assert "3 scene(s) found" in run(api.url, *BBOX, "--count", "1")
    assert len(api.queries) == 3


def test_an_icy_scene_is_not_the_clearest(api, tmp_path):
    api.items = [write_item(api.folder, "icy"), write_item(api.folder, "b", cloudy_rows=6)]
    classes = np.full((12, 12), 4, np.uint8)
    classes[:, 4:8] = 11
    write_raster(api.folder / "icy_scl.tif", classes, pixel=20)
    output = run(api.url, *BBOX)
    assert output.index("b.tif") < output.index("icy.tif")
    clip = read_image(tmp_path / "scenes/icy.tif")
    assert clip.frozen[10, 10] and clip.cloud[10, 10] and not clip.cloud[10, 1]
    assert [warning.code for warning in clip.warnings] == ["image_frozen"]


def earth_search_item(api, added, flag):
    """Each band has a twin in JPEG 2000 at an s3:// address, and there are other assets."""
    item = write_item(api.folder, "S2B_23KKA_20230506_0_L2A", added=added)
    assets = item["assets"]
    for key in (*NAMES, "scl"):
        assets[key] |= {"type": "image/tiff; application=geotiff", "roles": ["data"], "gsd": 10}
        assets[f"{key}-jp2"] = assets[key] | {"href": f"s3://tiles/{key}.jp2", "type": "image/jp2"}
    colours = [{"common_name": name} for name in ("red", "green", "blue")]
    assets["visual"] = {"href": "TCI.tif", "roles": ["visual"], "eo:bands": colours}
    assets["nir08"] = {"href": "B8A.tif", "gsd": 20, "eo:bands": [{"common_name": "nir08"}]}
    assets["granule_metadata"] = {"href": "s3://tiles/metadata.xml", "roles": ["metadata"]}
    item["properties"] |= {
        "s2:processing_baseline": "05.09",
        "earthsearch:boa_offset_applied": flag,
    }
    return item


@pytest.mark.parametrize(("added", "flag"), [(0, True), (1000, False), (0, False)])
def test_earth_search_gives_true_reflectance_with_no_options(api, tmp_path, added, flag):
    api.items = [earth_search_item(api, added, flag)]
    output = run(api.url, *BBOX)
    clip = read_image(next(tmp_path.glob("scenes/*")))
    assert [clip.bands[name][10, 10] for name in NAMES] == pytest.approx(CLEAR, abs=1e-6)
    assert ("lists an offset" in output) == ((added, flag) == (0, False))


TOKEN = {"msft:expiry": "2999-01-01T00:00:00Z", "token": "sp=rl&sig=a%2Bb"}
BY_TOKEN = {"/api/sas/v1/token/sentinel-2-l2a": lambda _: (200, json.dumps(TOKEN).encode())}
BY_LINK = {
    "/api/sas/v1/sign": lambda query: (
        200,
        json.dumps({"href": f"{query['href']}?{TOKEN['token']}"}).encode(),
    )
}


@pytest.fixture
def signing_api(api):
    """Laid out as Planetary Computer: band numbers as keys, and the baseline for a scale."""
    with stac_server(api.folder, root="/api/stac/v1") as server:
        item = write_item(api.folder, "a") | {"collection": "sentinel-2-l2a"}
        keys = zip(("B02", "B03", "B04", "B08", "SCL"), (*NAMES, "scl"), strict=True)
        item["assets"] = {key: {"href": f"{server.url}/a_{name}.tif"} for key, name in keys}
        item["properties"]["s2:processing_baseline"] = "05.10"
        (api.folder / "a.json").write_text(json.dumps(item))
        server.items = [item]
        yield server


@pytest.mark.parametrize("service", [BY_TOKEN, BY_LINK])
def test_assets_are_signed_and_the_token_is_not_kept(signing_api, tmp_path, service):
    signing_api.signing = service
    output = run(signing_api.url, *BBOX)
    assert read_image(tmp_path / "scenes/a.tif").bands["green"][10, 10] == pytest.approx(CLEAR[1])
    assert "sig=" not in output and b"sig=" not in (tmp_path / "scenes/a.tif").read_bytes()
    image = read_image(f"{signing_api.url}/items/a.json")
    assert image.bands["green"][12, 12] == pytest.approx(CLEAR[1])
    if service is BY_TOKEN:
        assert sum("/sas/" in path for path in signing_api.requests) == 1


def test_a_signing_service_that_refuses_is_named(signing_api):
    signing_api.signing = dict.fromkeys(BY_TOKEN, lambda _: (403, b""))
    with pytest.raises(InputError, match=r"/api/sas/v1 gave no access token.*403"):
        run(signing_api.url, *BBOX)


def test_a_catalogue_without_search_is_refused(api):
    api.landing["conformsTo"] = []
    with pytest.raises(InputError, match="item search"):
        run(api.url, *BBOX)


def test_a_scene_that_cannot_be_read_is_skipped_aloud(api, tmp_path):
    api.items = [write_item(api.folder, name) for name in "ab"]
    (api.folder / "a_red.tif").unlink()
    assert "Skipped a" in run(api.url, *BBOX, "--count", "1")
    assert saved(tmp_path) == ["b.tif"]


def test_a_wrongly_listed_offset_is_caught_and_can_be_overruled(api, tmp_path):
    api.items = [write_item(api.folder, "a", added=0)]
    with refused("--offset 0"):
        run(api.url, *BBOX)
    run(api.url, *BBOX, "--offset", "0")
    assert read_image(tmp_path / "scenes/a.tif").bands["green"][10, 10] == pytest.approx(CLEAR[1])


def test_clips_stay_in_their_folder_and_replace_no_file(api, tmp_path):
    api.items = [write_item(api.folder, "a") | {"id": "../a"}]
    (tmp_path / "scenes").mkdir()
    (tmp_path / "scenes/a.tif").write_text("mine")
    run(api.url, *BBOX), run(api.url, *BBOX)
    assert saved(tmp_path) == ["a-2.tif", "a.tif"]
    assert (tmp_path / "scenes/a.tif").read_text() == "mine"


def test_the_network_is_used_only_where_a_url_is_named(api, tmp_path):
    item = write_item(api.folder, "a")
    for asset in item["assets"].values():
        asset["href"] = f"{api.url}/{asset['href'].removeprefix('./')}"
    (api.folder / "a.json").write_text(json.dumps(item))
    with refused(r"network is used only.*Set \[image\] path"):
        read_image(api.folder / "a.json")
    assert api.requests == []
    assert read_image(f"{api.url}/a.json").bands["green"][12, 12] == pytest.approx(CLEAR[1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "one of --bbox"),
        (("--bbox", "1,2,3"), "in degrees"),
        (("--bbox", "300000,7999000,301000,8000000"), "in degrees"),
        ((*BBOX, "--start", "2024-01-01", "--end", "2023-01-01"), "after the end"),
    ],
)
def test_bad_options_are_refused_before_any_request(api, arguments, message):
    with pytest.raises(InputError, match=message):
        run(api.url, *arguments)
    assert api.requests == []
