import html
import io

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from hkgis import InputError
from tests.export.report import studies


def picture(figure):
    return Image.open(io.BytesIO(figure._repr_png_())).convert("RGB")


def test_a_notebook_shows_the_verdict_and_the_figures_on_offer(sample_run):
    shown = html.unescape(sample_run._repr_html_())
    assert f"A plant of {len(sample_run.sites)} units" in shown
    assert all(warning in shown for warning in sample_run.warnings)
    assert '"monthly_energy"' in shown and "<script" not in shown


def test_a_notebook_keeps_names_as_text():
    shown = studies.run("everything")._repr_html_()
    assert "<img" not in shown and studies.AWKWARD in html.unescape(shown)


@pytest.mark.slow
def test_every_kind_of_figure_is_drawn_whatever_the_names(sample_run):
    results = studies.run("everything")
    names = [name for name in results.figure_names if not name.startswith("section even")]
    assert {f"section {studies.AWKWARD}", "spread", "npv_sensitivity", "site 1"} < set(names)
    figures = [*map(results.figure, names), sample_run.figure("depth_errors")]
    for name, figure in zip([*names, "depth_errors"], figures, strict=True):
        assert isinstance(figure, Figure)
        assert len(picture(figure).getcolors(1 << 24)) > 50, name


def test_a_figure_has_axes_in_the_units_of_its_data(sample_run):
    (axes,) = sample_run.figure("power_duration").axes
    table = sample_run.tables["duration"]
    assert axes.get_ylabel() == "Power (kW)"
    assert axes.lines[0].get_ydata() == pytest.approx(table["power_kw"])


def test_a_screening_estimates_figures_say_so():
    texts = studies.run("screening").figure("layout").findobj(Text)
    assert any("screening estimate" in text.get_text() for text in texts)


def test_a_figure_that_the_run_lacks_is_refused_with_those_it_has():
    with pytest.raises(InputError, match=r"no figure 'costs'.*\"depth_map\""):
        studies.run("until depth").figure("costs")
