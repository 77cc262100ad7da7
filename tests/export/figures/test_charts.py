import xml.etree.ElementTree as ET

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hkgis.export.figures.chart import Areas, Axis, Dots, Lines, Note, Panel, path
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.maps import callouts, view_of
from hkgis.export.figures.svg import panel_svg, pixels
from hkgis.sections import relative_speed
from tests.export.report import studies


def chart(results, name):
    (found,) = Gallery(results).charts(name)
    return found


def marks(panel, kind, label=None):
    return [m for m in panel.marks if isinstance(m, kind) and label in (None, m.label)]


def rotors(panel):
    return marks(panel, Areas, "Swept by a rotor")[0].rings


@given(st.lists(st.floats(-1e9, 1e9) | st.just(np.nan), max_size=5))
def test_an_axis_holds_its_values_and_its_ticks_say_where_they_are(values):
    axis = Axis.around("", values)
    parts = axis.part([value for value in values if np.isfinite(value)])
    assert axis.end > axis.start and ((parts > -1e-6) & (parts < 1 + 1e-6)).all()
    size = {"": 1, ", in thousands": 1e3, ", in millions": 1e6}[axis.label]
    for at, text in axis.ticks:
        assert size * float(text.replace(",", "").replace("−", "-")) == pytest.approx(at)


def test_long_numbers_are_shortened_and_texts_that_would_touch_are_thinned():
    axis = Axis.around("NPV (COP)", -1e9, 3e9, count=4)
    assert axis.label == "NPV (COP), in millions"
    wide, narrow = ([text for _, text in Panel(axis, axis, [], w).x_ticks] for w in (400, 120))
    assert wide == ["−1,000", "0", "1,000", "2,000", "3,000"]
    assert narrow == ["", "0", "", "2,000", ""]


@given(st.text(st.characters(exclude_categories=("Cc", "Cs", "Cn")), min_size=1))
def test_any_text_stays_text_in_svg(text):
    axis = Axis(text, 0, 1, ((0.5, text),))
    root = ET.fromstring(panel_svg(Panel(axis, axis, [Note(0, 0, text)], title=text), text))
    assert [element.text for element in root.iter("text")] == [text] * 6
    assert root.get("aria-label") == text


def test_svg_puts_data_where_the_axes_say():
    panel = Panel(Axis("", 10, 20), Axis("", 4, 0), [Lines([path([10, 15], [4, 1])])], 200, 100)
    drawn = ET.fromstring(panel_svg(panel, "")).find("svg/path").get("d")
    assert drawn == "M0.0 100.0 100.0 25.0"


def test_a_rotor_is_drawn_at_its_size_and_place_and_round_in_the_close_up(sample_run):
    site = sample_run.sites.iloc[0]
    section = next(section for section in sample_run.sections if section.name == "site 1")
    _, close = chart(sample_run, "section site 1").panels
    hub = [np.hypot(*(section.xy[0] - site.geometry.coords[0])), site.hub_depth_m]
    ring = min(rotors(close), key=lambda ring: abs(ring[:, 0].mean() - hub[0]))
    assert np.hypot(*(ring - hub).T) == pytest.approx(site.diameter_m / 2)
    on_screen = pixels(close, ring)
    assert np.ptp(on_screen[:, 0]) == pytest.approx(np.ptp(on_screen[:, 1]))
    assert (on_screen > 0).all() and (on_screen < [close.width, close.height]).all()


def test_a_platform_shows_each_of_its_cross_flow_rotors():
    results = studies.run("everything")
    _, close = chart(results, "section site 1").panels
    seen = [r for r in rotors(close) if close.x.start < r[:, 0].min() < r[:, 0].max() < close.x.end]
    # Reference Model 2 has two rotors of 6.45 by 4.84 m.
    assert np.ptp(seen, axis=1) == pytest.approx(np.array([[6.45, 4.84]] * 2))
    assert np.ptp(np.concatenate(seen)[:, 0]) == pytest.approx(results.sites["width_m"][0])


def test_contours_of_uniform_flow_lie_where_the_log_law_puts_them():
    drawn = chart(studies.run("until flow"), "section even 10")
    bands = marks(drawn.panels[0], Areas)[1:]
    for height in (0.5, 2, 6, 11):
        speed = studies.SPEED * relative_speed(height, studies.DEPTH, studies.MANNING)
        point = shapely.Point(studies.WIDTH / 2, studies.DEPTH - height)
        top = [b for b in bands if any(shapely.Polygon(r).contains(point) for r in b.rings)][-1]
        at = drawn.scale.colours.index(top.colour)
        assert drawn.scale.limits[at] - 0.03 < speed < drawn.scale.limits[at + 1] + 0.03


def test_depth_errors_are_the_held_out_ones(sample_run):
    (dots,) = marks(chart(sample_run, "depth_errors").panels[1], Dots)
    rmse = np.sqrt(np.mean(dots.xy[:, 1] ** 2))
    assert rmse == pytest.approx(sample_run.summary["depth"]["rmse_m"], rel=0.02)


def test_bars_add_up_to_the_plants_figures(sample_run):
    plant = sample_run.summary["plant"]
    panels = chart(sample_run, "costs").panels
    totals = [sum(ring[:, 0].max() for ring in marks(panel, Areas)[0].rings) for panel in panels]
    assert totals == pytest.approx([plant["capex"], plant["opex_per_year"]])
    (months,) = chart(sample_run, "monthly_energy").panels
    size = {"Energy (kWh)": 1, "Energy (MWh)": 1000}[months.y.label]
    total = sum(ring[:, 1].max() for ring in marks(months, Areas)[0].rings)
    assert size * total == pytest.approx(plant["aep_kwh"])


def test_arrows_point_downstream():
    (view,) = chart(studies.run("until flow"), "speed_map").panels
    arrows = max((lines.paths for lines in marks(view, Lines)), key=len)
    shafts = np.array([arrow[1] - arrow[0] for arrow in arrows])
    assert len(shafts) > 10 and np.abs(np.arctan2(shafts[:, 1], shafts[:, 0])).max() < 0.05


def test_a_number_at_the_edge_of_a_map_stays_on_it():
    view = view_of((0, 0, 900, 300), 0)
    _, badges, *_ = callouts(view, np.array([[1.0, 299], [899, 299], [450, 1]]), [1, 2, 3])
    assert (badges.xy > badges.size / 2).all()
    assert (badges.xy < np.array([900, 300]) - badges.size / 2).all()
