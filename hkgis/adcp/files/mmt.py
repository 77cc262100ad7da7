"""WinRiver II's measurement file, which holds what the crew typed in for each PD0 file."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Literal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hkgis.adcp.recording import RECTANGULAR, TRIANGULAR, Edge
from hkgis.errors import InputError
from hkgis.tables import read_text

# WinRiver copies the instrument's replies in as they came, which XML does not allow.
_NOT_XML = re.compile(r"<\?xml.*?\?>|[\x00-\x08\x0b\x0c\x0e-\x1f]|&#\w+;|&(?!\w+;)")


@dataclass(frozen=True)
class Entry:
    """One run of the boat, recorded in `files`. Lengths are in metres, whatever was displayed.

    `heading_offset` is not None where an external heading replaces the compass. `ensembles` are the
    first and last numbers, where the crew chose a part of the run. `summed` are the first and last
    ensembles that WinRiver used for its own discharge.
    """

    files: tuple[str, ...] = ()
    role: Literal["transect", "unchecked", "bed_test"] = "transect"
    draft: float | None = None
    declination: float | None = None
    heading_offset: float | None = None
    edges: tuple[Edge, Edge] | None = None
    ensembles: tuple[float, float] | None = None
    summed: tuple[float, float] | None = None


def read_mmt(path: Path) -> list[Entry]:
    try:
        root = ElementTree.fromstring(_NOT_XML.sub("", read_text(path)).strip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is damaged, or is not WinRiver II's: {error}.") from None
    if root.tag != "WinRiver":
        raise InputError(f"{path} is not a measurement file of WinRiver II.")
    return [entry for entry in _entries(root) if entry.files]


def _entries(root: Element) -> Iterator[Entry]:
    for site in root.iterfind(".//Site_Discharge"):
        summed = {
            _number(row.findtext("TransectNmb")): (
                _number(row.findtext("StartEnsemble")),
                _number(row.findtext("EndEnsemble")),
            )
            for row in site.iterfind("Discharge_Summary/BottomTrack/*[TransectNmb]")
        }
        for run in site.iterfind("Transect"):
            entry = _entry(run, "unchecked" if run.get("Checked") == "0" else "transect")
            file = run.find("File[@TransectNmb]")
            number = math.nan if file is None else _number(file.get("TransectNmb"))
            yield replace(entry, summed=summed.get(number))
    for run in root.iterfind(".//QA_QC//Transect"):
        yield _entry(run, "bed_test")


def _entry(run: Element, role: Literal["transect", "unchecked", "bed_test"]) -> Entry:
    raw = (file.text or "" for file in run.iterfind("File") if file.get("Type", "6") == "6")
    files = tuple(PureWindowsPath(name.strip()).name for name in raw if name.strip())
    # The first configuration was made in the field; a checked one holds later corrections.
    every = run.findall("Configuration")
    checked = [one for one in every if one.get("Checked") == "1"] or every
    if not checked:
        return Entry(files, role)
    # The wizard keeps its first answers under the same names, such as Use_Ext_Heading.
    parts = (part for part in checked[-1] if part.tag != "Wizard_Info")
    settings = {one.tag: (one.text or "").strip() for part in parts for one in part.iter()}
    is_external = settings.get("Use_Ext_Heading") == "YES"
    first, last = _number(run.get("First")), _number(run.get("Last"))
    return Entry(
        files,
        role,
        draft=max(_number(settings.get("ADCP_Transducer_Depth")), 0) or None,
        # 0 is the program's default, so it counts as not given.
        declination=_number(settings.get("Magnetic_Variation")) or None,
        heading_offset=_number(settings.get("Offset")) if is_external else None,
        edges=_edges(settings),
        ensembles=(first, last) if run.get("SelectAll") == "0" and last > first else None,
    )


def _edges(settings: dict[str, str]) -> tuple[Edge, Edge]:
    def edge(end: str, side: str) -> Edge:
        shapes = {"1": RECTANGULAR, "2": _number(settings.get(f"{side}_Edge_Slope_Coeff"))}
        is_typed = settings.get(f"{end}_Edge_Discharge_Method_Distance") == "NO"
        return Edge(
            max(_number(settings.get(f"{end}_Shore_Distance")), 0),
            shapes.get(settings.get(f"River_{side}_Edge_Type", ""), TRIANGULAR),
            max(int(_number(settings.get("Shore_Pings_Avg"))), 0) or Edge.ensembles,
            (_number(settings.get(f"{end}_Manual_Discharge")) or None) if is_typed else None,
        )

    sides = ("Right", "Left") if settings.get("Begin_Left_Bank") == "NO" else ("Left", "Right")
    return edge("Begin", sides[0]), edge("End", sides[1])


def _number(text: str | None) -> float:
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        return 0.0
    return value if math.isfinite(value) and abs(value) < 1e8 else 0.0
