"""Putting the report together."""

import base64
import datetime
import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.svg import panel_svg
from hkgis.export.report import cost, plant, river
from hkgis.export.report.assumptions import assumptions_chapter
from hkgis.export.report.blocks import Chapter
from hkgis.export.report.checklist import checklist_chapter
from hkgis.export.report.dam import dam_chapter
from hkgis.export.report.first_screen import first_concerns, first_screen, notices_chapter
from hkgis.export.report.freeboard import freeboard_chapter
from hkgis.export.report.live_map import live_map
from hkgis.export.report.long_river import river_chapters
from hkgis.export.report.measuring import measuring_chapter
from hkgis.export.report.permits import permits_chapter
from hkgis.export.report.supply import supply_chapter
from hkgis.export.report.turbines import turbines_chapter
from hkgis.export.report.understood import understood_chapter
from hkgis.notices import SEVERITY_LABELS
from hkgis.results import DECISION_WORDS, Results

_STYLES = ("summary.css", "charts.css", "report.css", "map.css", "river.css")


def write_report(results: Results, path: Path) -> None:
    """Write one HTML file, which needs no other file and no network, of what `results` holds."""
    gallery, notes = Gallery(results), notices_chapter(results)
    is_river = "stretches" in results.layers
    chapters = river_chapters(gallery, notes) if is_river else _reach_chapters(gallery, notes)
    write_page(
        path,
        "report.html",
        ("view.js", "river.js") if is_river else ("view.js", "map.js", "pointer.js"),
        results=results,
        first=first_screen(results),
        concerns=first_concerns(results),
        notes=notes,
        map=None if is_river else live_map(gallery),
        chapters=[chapter for chapter in chapters if chapter],
    )


def _reach_chapters(gallery: Gallery, notes: Chapter | None) -> Iterable[Chapter | None]:
    """What a client decides on comes first, and then what that rests on."""
    return (
        supply_chapter(gallery),
        plant.layout_chapter(gallery),
        turbines_chapter(gallery),
        plant.energy_chapter(gallery),
        dam_chapter(gallery),
        freeboard_chapter(gallery.results),
        permits_chapter(gallery),
        cost.cost_chapter(gallery),
        cost.return_chapter(gallery),
        cost.uncertainty_chapter(gallery),
        measuring_chapter(gallery.results),
        river.survey_chapter(gallery),
        river.depth_chapter(gallery),
        river.flow_chapter(gallery),
        river.sections_chapter(gallery),
        checklist_chapter(gallery.results),
        notes,
        understood_chapter(gallery.results),
        assumptions_chapter(gallery.results),
    )


def write_page(path: Path, template: str, scripts: Iterable[str], **content: Any) -> None:
    """A whole page. Its policy lets no script run but its own, and nothing be fetched."""
    script = Markup().join(map(asset, ("page.js", *scripts)))
    page = templates().get_template(template)
    html = page.render(
        **content,
        today=datetime.date.today().isoformat(),
        style=Markup().join(map(asset, _STYLES)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    path.write_text(html, encoding="utf-8", errors="replace", newline="\n")


def summary_html(results: Results, footnote: str) -> str:
    """The report's first screen as a fragment, whose styles touch nothing around it."""
    fragment = templates().get_template("notebook.html")
    return fragment.render(
        results=results,
        first=first_screen(results),
        notes=None,
        style=asset("summary.css"),
        footnote=footnote,
    )


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"svg": panel_svg, "kind": lambda block: type(block).__name__}
    environment.globals |= {"decision_words": DECISION_WORDS, "severity_labels": SEVERITY_LABELS}
    return environment


def asset(name: str) -> Markup:
    return Markup((files(__package__) / "templates" / name).read_text(encoding="utf-8"))
