"""Faults of the field and of copying: each is mended or named, and sound files hear nothing."""

import datetime
import shutil
from dataclasses import dataclass, replace

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.spatial.transform import Rotation

from hkgis.adcp import read_transects
from hkgis.adcp.files.ensembles import sound_spans
from hkgis.cli._transect_plot import plot_transects
from hkgis.sample import pd0
from tests.adcp.synthetic import COUNT, DRAFT, START, Crossing
from tests.adcp.test_formats import assert_exact, only

FLOW = Crossing().discharge
DAY = START.date()


def heard(path, **options):
    """The codes of the warnings, without the notes."""
    found = read_transects(path, **options)
    return {notice.code for notice in found.warnings if notice.severity != "note"}


def ensembles(crossing, rows=range(COUNT)):
    return b"".join(pd0.ensemble(crossing.blocks(row)) for row in rows)


def write_day(folder, scales, counts=None, **features):
    for number, scale in enumerate(scales):
        rows = range(counts[number] if counts else COUNT)
        start = START + datetime.timedelta(minutes=5 * number)
        crossing = Crossing(scale=scale, start=start, **features)
        (folder / f"{number}.PD0").write_bytes(ensembles(crossing, rows))


@pytest.mark.parametrize("absent", ["a.000", "a.001"])
def test_a_file_that_the_mmt_lists_is_missed(tmp_path, absent):
    (tmp_path / "a.000").write_bytes(ensembles(Crossing(), range(50)))
    (tmp_path / "a.001").write_bytes(ensembles(Crossing(), range(50, COUNT)))
    text = pd0.mmt("", {"a.000": {}}).replace(b"</File>", b"</File><File>a.001</File>")
    (tmp_path / "a.mmt").write_bytes(text)
    assert heard(tmp_path, draft=DRAFT) == set()
    (tmp_path / absent).unlink()
    for given in (tmp_path, tmp_path / "a.mmt"):
        first = read_transects(given, draft=DRAFT).warnings[0]
        assert (first.code, first.severity, absent in first) == ("adcp_part_missing", "grave", True)


def test_a_listed_file_that_is_empty_is_missed(tmp_path):
    (tmp_path / "a.000").write_bytes(ensembles(Crossing(), range(50)))
    (tmp_path / "a.001").touch()
    text = pd0.mmt("", {"a.000": {}}).replace(b"</File>", b"</File><File>a.001</File>")
    (tmp_path / "a.mmt").write_bytes(text)
    assert heard(tmp_path, draft=DRAFT) == {"adcp_part_missing"}


def test_a_cut_start_is_told_from_a_terminals_greeting(tmp_path):
    data, path = Crossing().pd0(), tmp_path / "a.PD0"
    path.write_bytes(data[len(data) // 3 :])
    assert "adcp_part_missing" in heard(path, draft=DRAFT)
    path.write_bytes(b"[BREAK Wakeup A]\r\n>CS\r\n" + data)
    assert heard(path, draft=DRAFT) == set()


@dataclass(frozen=True)
class Between(Crossing):
    """The current slackens toward both banks."""

    def blocks(self, row):
        share = 0.1 + np.sin(np.pi * row / (COUNT - 1))
        return Crossing(scale=share).blocks(row)


@pytest.mark.parametrize(("rows", "end"), [(range(40, COUNT), "Left"), (range(60), "Right")])
def test_an_end_in_the_full_current_is_questioned_unless_it_is_a_wall(tmp_path, rows, end):
    assert heard(Between().save(tmp_path / "a.PD0"), draft=DRAFT) == set()
    (tmp_path / "a.PD0").write_bytes(ensembles(Between(), rows))
    assert heard(tmp_path, draft=DRAFT) == {"adcp_ends_midstream"}
    (tmp_path / "a.mmt").write_bytes(pd0.mmt("", {"a.PD0": {f"River_{end}_Edge_Type": 1}}))
    assert heard(tmp_path, draft=DRAFT) == set()


@pytest.mark.parametrize(("lost", "expected"), [(3, set()), (20, {"adcp_gap"})])
@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_gap_is_bridged_and_a_long_one_named(tmp_path, lost, expected, is_recorded):
    gap = range(40, 40 + lost)
    rows = [row for row in range(COUNT) if is_recorded or row not in gap]
    (tmp_path / "a.PD0").write_bytes(ensembles(Crossing(lost_bottom=tuple(gap)), rows))
    found = only(tmp_path, draft=DRAFT)
    assert_exact(found, Crossing())
    assert found.gap_share == pytest.approx(lost / 100, rel=0.01)
    assert heard(tmp_path, draft=DRAFT) == expected


def test_a_gap_of_many_minutes_is_no_fault_of_the_clock(tmp_path):
    (tmp_path / "a.PD0").write_bytes(ensembles(Crossing(), [*range(50), *range(951, 1001)]))
    assert only(tmp_path, draft=DRAFT).width_m == pytest.approx(1000, rel=0.002)
    assert heard(tmp_path, draft=DRAFT) == {"adcp_gap"}


@pytest.mark.parametrize("content", [Crossing().pd0, lambda: Crossing().classic().encode()])
def test_a_file_joined_to_itself_counts_once(tmp_path, content):
    (tmp_path / "a.000").write_bytes(2 * content())
    assert_exact(only(tmp_path, draft=DRAFT), Crossing())
    assert heard(tmp_path, draft=DRAFT) == {"adcp_repeated"}


@pytest.mark.parametrize("hours", [-1, 1])
def test_two_recordings_in_one_file_are_told_from_a_clock_that_is_set(tmp_path, hours):
    other = Crossing(start=START + datetime.timedelta(hours=hours))
    path = tmp_path / "a.000"
    path.write_bytes(ensembles(Crossing(), range(50)) + ensembles(other, range(50, COUNT)))
    assert heard(path, draft=DRAFT) == set()
    path.write_text(Crossing().classic() + other.classic())
    assert heard(path) == {"adcp_joined"}
    path.write_bytes(Crossing().pd0() + other.pd0())
    assert heard(path, draft=DRAFT) == {"adcp_joined"}
    Crossing().save(tmp_path / "b.PD0")
    assert read_transects(tmp_path, draft=DRAFT).discharges[DAY] == pytest.approx(FLOW, rel=0.002)


@pytest.mark.parametrize(
    ("drafts", "expected"),
    [
        ((0.2, 0.2, 0.23), set()),
        ((0.2, 0.2, 0.65), {"adcp_drafts_differ"}),
        ((2, 2, 2), {"adcp_deep_draft"}),
    ],
)
def test_a_draft_that_differs_or_is_too_deep(tmp_path, drafts, expected):
    write_day(tmp_path, [1, 1, 1])
    typed = {f"{n}.PD0": {"ADCP_Transducer_Depth": draft} for n, draft in enumerate(drafts)}
    (tmp_path / "a.mmt").write_bytes(pd0.mmt("", typed))
    assert heard(tmp_path) == expected
    assert heard(tmp_path, draft=DRAFT) == set()


@pytest.mark.parametrize(("days", "expected"), [(400, set()), (1100, {"adcp_years_apart"})])
def test_transects_years_apart(tmp_path, days, expected):
    Crossing().save(tmp_path / "a.PD0")
    Crossing(start=START + datetime.timedelta(days=days)).save(tmp_path / "b.PD0")
    assert heard(tmp_path, draft=DRAFT) == expected


@pytest.mark.parametrize("scales", [(0.99, 1.01, 1.4), (0.98, 1, 1.02, 2), (1, 1, 1, 1.5, 1.5)])
def test_the_largest_is_not_trusted_over_several_that_agree(tmp_path, scales):
    write_day(tmp_path, scales)
    assert read_transects(tmp_path, draft=DRAFT).discharges[DAY] == pytest.approx(FLOW, rel=0.002)
    assert heard(tmp_path, draft=DRAFT) == {"adcp_larger_left_out"}


@pytest.mark.parametrize(("gps", "expected"), [("text", set()), (None, {"adcp_partial_crossings"})])
def test_crossings_of_a_narrow_arm_do_not_outvote_one_of_the_river(tmp_path, gps, expected):
    write_day(tmp_path, [1, 1, 1, 1], [41, 41, 41, COUNT], gps=gps)
    options = {"draft": DRAFT, "declination": 0}
    assert read_transects(tmp_path, **options).discharges[DAY] == pytest.approx(FLOW, rel=0.002)
    assert heard(tmp_path, **options) == expected


@dataclass(frozen=True)
class PoorCompass(Crossing):
    """The boat slants upstream, so that an error of the compass parts the tracks both ways."""

    @property
    def boat(self):
        return np.array([1.0, -1.0, 0])

    @property
    def discharge_by_gps(self):
        """With the boat's true velocity, and that of the water past it as the compass turns it."""
        turn = Rotation.from_euler("z", self.declination, True)
        return 500 * np.cross(self.boat, turn.apply([0, self.mean_speed, 0] - self.boat))[2]

    def _navigation(self, row):
        course = np.degrees(np.arctan2(*self.boat[:2]))
        knots = np.hypot(*self.boat[:2]) * 3600 / 1852
        return [pd0.sentence(0x2102, f"GPVTG,{course},T,0,M,{knots:.4f},N,,K,D")]


def test_a_poor_compass_costs_more_than_a_slow_bed(tmp_path):
    crossing = PoorCompass(bed_speed=0.01 * Crossing().mean_speed, declination=5)
    path = crossing.save(tmp_path / "a.PD0")
    found, by_gps = (
        read_transects(path, draft=DRAFT, declination=0, reference=one) for one in ("auto", "gps")
    )
    assert found.transects[0].reference == "bottom"
    assert found.discharges[DAY] == pytest.approx(0.99 * FLOW, rel=0.003)
    wrong = crossing.discharge_by_gps
    assert by_gps.discharges[DAY] == pytest.approx(wrong, rel=0.003)
    assert abs(wrong / FLOW - 1) > 0.1
    for fieldwork in (found, by_gps):
        assert "adcp_references_disagree" in [notice.code for notice in fieldwork.warnings]


def test_a_fast_bed_costs_more_than_a_fair_compass(tmp_path):
    crossing = PoorCompass(bed_speed=0.25, declination=1)
    path = crossing.save(tmp_path / "a.PD0")
    found = only(path, draft=DRAFT, declination=0)
    assert found.reference == "gps"
    assert found.discharge_m3s == pytest.approx(crossing.discharge_by_gps, rel=0.003)
    assert abs(found.discharge_m3s - FLOW) < 0.25 * 500  # What bottom track would lose.
    assert heard(path, draft=DRAFT, declination=0) == set()


@pytest.mark.parametrize(("used", "wizard"), [("YES", "NO"), ("NO", "YES")])
def test_the_wizards_answer_on_the_external_heading_is_not_read(tmp_path, used, wizard):
    crossing = Crossing(declination=35 if used == "YES" else 0)
    with (tmp_path / "a.PD0").open("wb") as file:
        for row in range(COUNT):
            heading = crossing.angles(row)[0] + (0 if used == "YES" else 50)
            sentence = pd0.sentence(0x2103, f"GPHDT,{heading:.2f},T")
            file.write(pd0.ensemble([*crossing.blocks(row), sentence]))
    parts = "".join(
        f"<{part}><Use_Ext_Heading>{answer}</Use_Ext_Heading></{part}>"
        for part, answer in (("Ext_Heading", used), ("Wizard_Info", wizard))
    )
    text = pd0.mmt("", {"a.PD0": {"A": 0}}).replace(b"<A>0</A>", parts.encode())
    (tmp_path / "a.mmt").write_bytes(text)
    assert_exact(only(tmp_path, draft=DRAFT), crossing)


def test_the_picture_has_no_stripes_where_cells_change_size(tmp_path):
    one = only(Crossing(surface_cells=True).save(tmp_path / "a.PD0"), draft=DRAFT)
    coarse = replace(one, heights=one.heights[:, ::3], speeds=one.speeds[:, ::3])
    plot_transects([coarse], tmp_path / "a.png")
    picture = imread(tmp_path / "a.png")[..., :3]
    high, wide = picture.shape[:2]
    middle = picture[high // 4 : high // 2, wide // 4 : wide // 2]
    assert middle.min(axis=2).max() < 0.9


@pytest.mark.parametrize(
    "name",
    [
        "adcp/riverray",
        "adcp/streampro",
        "adcp/m9",
        "adcp/tanana/2010_002.PD0",
        "adcp/tanana/2023_vmt.mat",
        "adcp/tanana/low_water.PD0",
        "adcp/tanana/riverpro.PD0",
        "adcp/other/winriver_classic_ASC.TXT",
        "misread/adcp_missing_part/both",
    ],
)
def test_sound_crossings_raise_no_alarm(cases, name):
    assert heard(cases / name) <= {"adcp_no_draft"}


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("misread/adcp_missing_part/first_missing", "adcp_part_missing"),
        ("misread/adcp_missing_part/second_missing", "adcp_part_missing"),
        ("misread/adcp_head_lost", "adcp_part_missing"),
        ("misread/draft_slip_all", "adcp_deep_draft"),
        ("adcp/other/short.PD0", "adcp_gap"),  # 170 s of its 266 s are not in the file.
    ],
)
def test_faulty_cases_are_named(cases, name, code):
    assert code in heard(cases / name)


def test_mended_cases_give_their_discharge(cases):
    whole = only(cases / "misread/adcp_missing_part/both")
    assert whole.discharge_m3s == pytest.approx(291, rel=0.01)
    mended = read_transects(cases / "misread/draft_slip_all", draft=0.06)
    assert list(mended.discharges.values()) == pytest.approx([10], rel=0.01)


def test_a_real_mmt_tells_of_a_clean_cut_and_the_others_give_the_discharge(cases, tmp_path):
    for file in (cases / "adcp" / "riverray").iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    (file,) = tmp_path.glob("*_001_*.PD0")
    data = file.read_bytes()
    file.write_bytes(data[list(sound_spans(data))[50][0] :])
    found = read_transects(tmp_path)
    assert any("lists ensembles 1062 to 1307" in notice for notice in found.warnings)
    qrev = np.mean([174.62, 172.09, 176.51])
    assert list(found.discharges.values()) == pytest.approx([qrev], rel=0.01)
