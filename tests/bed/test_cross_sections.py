"""The ground between cross-sections, from each kind of file. All but Baxter is synthetic."""

import re

import numpy as np
import pytest

from hkgis.bed import make_riverbed
from hkgis.bed.cross_sections.water import water_on_sections
from hkgis.pipeline.checking import check_study
from tests.bed.canals import (
    CENTRELINE,
    EAST,
    NORTH,
    SLOPE,
    canal,
    hecras,
    normal_depth,
    offset_table,
    study,
    survey_of,
    trapezoid,
)

FT = 0.3048
RNG = np.random.default_rng(1)
ALONG, ACROSS = RNG.uniform(0, 200, 300), RNG.uniform(-6.5, 6.5, 300)
POINTS = np.c_[EAST + ALONG, NORTH + ACROSS]


def point_table(places=((0, 0, 1), (80, 0, -1), (200, 0, 1))):
    """Each section's chainage, its skew, and the side from which it was walked."""
    rows = [
        f"XS{number},{EAST + at + skew * o},{NORTH + side * o},{z}"
        for number, (at, skew, side) in enumerate(places, 1)
        for o, z in zip(*trapezoid(at), strict=True)
    ]
    return "\n".join(["section,x,y,elevation_m", *rows])


IN_FEET = {at / FT: np.array(trapezoid(at)) / FT for at in (0, 80, 200)}
FILES = {
    "offsets": (canal(), CENTRELINE, "s.csv"),
    "feet": (offset_table(IN_FEET, "Station,Offset,Elev"), f"{CENTRELINE}\nunits = 'ft'", "s.csv"),
    "plus": (
        canal().replace("\n80,", "\n0+080,").replace("\n200,", "\n0+200,"),
        CENTRELINE,
        "s.csv",
    ),
    "spanish": (
        canal().replace("chainage_m,offset_m,elevation_m", "Abscisa,Distancia,Cota"),
        *(CENTRELINE, "s.csv"),
    ),
    "points": (point_table(), "", "s.csv"),
    "points with no names": (re.sub(r"(?m)^\w+,", "", point_table()), "", "s.csv"),
    "points with their own names": (
        "\n".join(f"{row or 'id'},{text}" for row, text in enumerate(point_table().split("\n")))
        .replace("section", "chainage")
        .replace("XS", ""),
        *("", "s.csv"),
    ),
    "hecras": (hecras(), "units = 'm'", "s.g01"),
    "hecras in feet": (hecras(unit=FT), "", "feet.g01"),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_kind_of_file_gives_the_exact_trapezoid(tmp_path, kind):
    text, bed, name = FILES[kind]
    (tmp_path / "feet.prj").write_text("Proj Title=Synthetic\nEnglish Units\n")
    ground = survey_of(study(tmp_path, text, bed, name=name)).ground
    exact = 100 - SLOPE * ALONG + np.maximum(np.abs(ACROSS) - 2, 0) / 1.5
    assert ground.heights_at(POINTS) == pytest.approx(exact, abs=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_toes_and_tops_are_joined_to_their_like(tmp_path, seed):
    """Half-way between two trapezoids lies their mean, whatever other points each has."""
    rng, sections = np.random.default_rng(seed), {}
    floors = rng.uniform(3, 9, 2)
    for at, floor in zip((0, 200), floors, strict=True):
        offsets, heights = trapezoid(at, floor)
        more = np.sort(np.r_[offsets, rng.uniform(-16, 16, 9), -17, 17])
        sections[at] = more, np.interp(more, offsets, heights)
    ground = survey_of(study(tmp_path, offset_table(sections))).ground
    across = np.linspace(-12, 12, 97)
    found = ground.heights_at(np.c_[0 * across + EAST + 100, NORTH - across])
    assert found == pytest.approx(np.interp(across, *trapezoid(100, floors.mean())), abs=0.03)


def test_the_bed_follows_a_bend_and_offsets_count_to_the_right(tmp_path):
    angle = np.linspace(0, 2, 41)
    arc = np.c_[EAST + 100 * np.sin(angle), NORTH + 100 - 100 * np.cos(angle)]
    section = [-6, -2, 4, 6], np.array([103, 101, 100, 103])
    text = offset_table({0: section, 199: section})
    ground = survey_of(study(tmp_path, text, f"centreline = {arc.tolist()}")).ground
    radius = 100 + np.array([-0.5, 2.5])
    found = ground.heights_at(np.c_[EAST + radius * np.sin(1), NORTH + 100 - radius * np.cos(1)])
    assert found == pytest.approx([100.75, 100.25], abs=0.06)


@pytest.mark.parametrize("side", [0, 1.5])
def test_a_slope_gives_the_normal_depth_of_the_hydraulic_radius(tmp_path, side):
    path = study(tmp_path, canal(side=side), more=f"[[outlet]]\nslope = {SLOPE}", flow=10)
    depth = water_on_sections(survey_of(path)).level[-1] - (100 - 200 * SLOPE)
    assert depth == pytest.approx(normal_depth(10, side=side), rel=0.01)


def test_lines_cut_the_reach_and_turn_sections_that_run_upstream(tmp_path):
    text = offset_table({200 - at: trapezoid(at) for at in (0, 80, 200)})
    inlet, outlet = (
        f"line = [[{EAST + x}, {NORTH - 9}], [{EAST + x}, {NORTH + 9}]]" for x in (180, 30)
    )
    more = f"[[inlet]]\n{inlet}\n[[outlet]]\n{outlet}\nlevel = 102"
    ground = survey_of(study(tmp_path, text, more=more)).ground
    assert ground.height.min(axis=1)[[0, -1]] == pytest.approx(100 - SLOPE * np.array([20, 170]))


BACKWARD = hecras(cut=lambda at: [(at, 6.5), (at, -6.5)][:: -1 if at == 80 else 1])
MISTAKES = {
    "XS2 and section XS3 cross at (500080, 4000000)": (
        point_table([(0, 0, 1), (80, 0, 1), (80, 0.5, 1), (200, 0, 1)]),
        *("", "s.csv"),
    ),
    "seem to run the wrong way": (
        offset_table({200 - at: trapezoid(at) for at in (0, 80, 200)}),
        *(CENTRELINE, "s.csv"),
    ),
    "station 920, at (500080, 4000000) runs the wrong way": (BACKWARD, "units = 'm'", "s.g01"),
    "does not say whether it is in feet or metres": (hecras(), "", "s.g01"),
    "3.3 times as long": (hecras(), "units = 'ft'", "s.g01"),
    'has no reach "Side". It has: "Canal, Main"': (hecras(), "reach = 'Side'", "s.g01"),
    "line 18 announces 4 points": (hecras()[:-40], "units = 'm'", "s.g01"),
    "Give [bed] centreline": (canal(), "", "s.csv"),
    "the centreline is only 200 m long": (canal((0, 900)), CENTRELINE, "s.csv"),
    "do not run straight across": (
        "x,y,z\n" + "\n".join(f"{x},{y},100" for x, y in POINTS),
        *("", "s.csv"),
    ),
    "the bed rises by 0.62 m": (
        offset_table(
            {
                at: (trapezoid(0)[0], trapezoid(0)[1] + 0.003 * at - pool * np.array([0, 1, 1, 0]))
                for at, pool in ((0, 0.02), (100, 0.5), (200, 0))
            }
        ),
        *(CENTRELINE, "s.csv"),
    ),
    "span only 0.2 m": (canal((0, 0.08, 0.2)), CENTRELINE, "s.csv"),
    "only one section": (canal((0,)), CENTRELINE, "s.csv"),
    "path and sections each give the bed": (canal(), "path = 's.csv'", "s.csv"),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_refused_with_its_place(tmp_path, words):
    text, bed, name = MISTAKES[words]
    assert words in str(check_study(study(tmp_path, text, bed, name=name)).error)


def test_walls_that_seem_to_overhang_stay_walls(tmp_path):
    flume = {at: ([-2, -2.01, 2.01, 2], trapezoid(at)[1]) for at in (0, 200)}
    ground = survey_of(study(tmp_path, offset_table(flume), flow=10)).ground
    found = ground.heights_at(np.c_[np.full(9, EAST + 100), NORTH + np.linspace(-1.9, 1.9, 9)])
    assert found == pytest.approx(100 - 100 * SLOPE, abs=2e-3)


UNEVEN = {0: 0, 60: 0.5, 130: -0.2, 200: 0.6}
DOUBTS = {
    "section_without_bank": (canal().replace(",-", ","), "grave"),
    "section_has_pit": (canal().replace("80,2.0,99.952", "80,2.0,9.952"), "grave"),
    "chainage_short": (
        offset_table({at / 20: trapezoid(at) for at in (0, 300)}, "estaca,offset,cota"),
        "grave",
    ),
    "bed_runs_uphill": (
        offset_table({at: trapezoid(-up / SLOPE) for at, up in UNEVEN.items()}),
        "warning",
    ),
}


@pytest.mark.parametrize("code", DOUBTS)
def test_a_likely_slip_is_told_of(tmp_path, code):
    text, severity = DOUBTS[code]
    assert not survey_of(study(tmp_path, canal())).course.warnings
    told = survey_of(study(tmp_path, text, flow=5)).course.warnings
    assert {one.code: one.severity for one in told}[code] == severity


def test_baxters_bed_keeps_to_its_sections_and_its_bridges_are_told_of(cases):
    survey = survey_of(cases / "models" / "baxter.toml")
    riverbed = make_riverbed(survey)
    assert len(survey.course.sections) == 64
    for section in survey.course.sections:
        inside = (section.station >= section.banks[0]) & (section.station <= section.banks[1])
        misses = riverbed.bed_at(section.xy[inside]) - section.height[inside]
        assert np.sqrt(np.mean(misses**2)) < 0.15, section.name
    (bridges,) = (one for one in riverbed.warnings if one.code == "structures_left_out")
    assert "2 bridges" in bridges
    assert not [one for one in riverbed.warnings if one.severity == "grave"]
