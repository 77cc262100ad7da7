"""A web service's reply in JSON, as a table."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hkgis.errors import InputError
from hkgis.hydrology.files.series import Request
from hkgis.notices import Notice
from hkgis.tables import MAX_COLUMNS, UNIT_WORDS, Table, holds_codes, quantities_in, words_of

_Entry = dict[str, Any]
_ROWS_UNDER = ("features", "data", "items", "values", "results", "observations")


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(?:\{|\[\s*[{\[\]])", text))


def reply_table(text: str, request: Request) -> Table:
    """From WaterML, GeoJSON, or any list of dated values that says what they are."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{request.path} is not valid JSON. Was it cut short?") from None
    # Beside stages, the decimal mark may be meant for their rating.
    if request.format.decimal == "," and request.role == "discharge":
        raise request.format.refusal("decimal", f"{request.path} is JSON, which has decimal points")
    unknown = InputError(
        f"{request.path} is JSON in a layout that hkgis does not know, or does not say what its "
        "values are. Save the record as CSV, with a date and a value in each row and the unit in "
        "the header."
    )
    try:
        entries = list(_entries(document))
        names = list(dict.fromkeys(name for entry in entries for name in entry))
        cells = {
            name: "\n".join(_text(e.get(name)) for e in entries) for name in names[:MAX_COLUMNS]
        }
    except (LookupError, TypeError, AttributeError):
        raise unknown from None
    if not entries:
        raise request.lacking("the reply has no values")
    about = document if isinstance(document, dict) else {}
    notes = tuple(f"{key}: {value}"[:400] for key, value in about.items() if isinstance(value, str))
    table = Table(
        str(request.path),
        {**cells},
        np.arange(len(entries)) + 1,
        replace(request.format, decimal="."),
        warnings=_page_warnings(about, len(entries), request),
        row_word="value",
        notes=notes,
    )
    if not (any(map(table.holds_dates, table.columns)) and (request.units or _is_labelled(table))):
        raise unknown
    return table


def _is_labelled(table: Table) -> bool:
    headers = [words_of(name) for name in table.columns]
    return any(
        holds_codes(header) or re.search(rf"\b(?:{UNIT_WORDS})\b", header) for header in headers
    ) or bool(table.announced or quantities_in(table.columns))


def _entries(document: Any) -> Iterator[_Entry]:
    if isinstance(document, dict):
        if "value" in document:
            yield from _water_ml(document["value"]["timeSeries"])
            return
        document = document[next((key for key in _ROWS_UNDER if key in document), "")]
    for entry in document:
        own = dict(entry.get("properties", entry).items())
        # A series may list its values under what they share, such as the station and the unit.
        if key := next((key for key in _ROWS_UNDER if isinstance(own.get(key), list)), None):
            yield from (own | row for row in _entries(own.pop(key)))
        else:
            yield own


def _water_ml(all_series: Any) -> Iterator[_Entry]:
    for series in all_series:
        variable = series["variable"]
        options = variable.get("options", {}).get("option", [])
        shared = {
            "monitoring_location_id": series["sourceInfo"]["siteCode"][0]["value"],
            "parameter_code": variable["variableCode"][0]["value"],
            "statistic_id": next(filter(None, (one.get("optionCode") for one in options)), ""),
        }
        no_data = _text(variable.get("noDataValue")).removesuffix(".0")
        for number, block in enumerate(series["values"]):
            for entry in block["value"]:
                value = _text(entry["value"])
                yield shared | {
                    "time_series_id": f"{series.get('name')} {number}",
                    "time": entry["dateTime"],
                    "value": "" if value.removesuffix(".0") == no_data else value,
                    "qualifier": entry.get("qualifiers"),
                }


def _page_warnings(about: _Entry, count: int, request: Request) -> tuple[str, ...]:
    links = about.get("links")
    turns = (
        [link.get("rel") for link in links if isinstance(link, dict)] if type(links) is list else []
    )
    linked = any(about.get(turn) or turn in turns for turn in ("next", "prev", "previous"))
    totals = (about.get(key) for key in ("numberMatched", "count"))
    if not (linked or any(isinstance(total, int) and total > count for total in totals)):
        return ()
    message = (
        f"{request.path} is one page of a longer reply, with {count:,} values. "
        "Ask the service for all of them at once, or join the pages as CSV."
    )
    return (Notice("one_page", message, "grave"),)


def _text(value: Any) -> str:
    return "" if value is None else " ".join(str(value).split())
