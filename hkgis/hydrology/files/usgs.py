"""The US Geological Survey's RDB files, and other tables with its codes in their headers."""

import re
from collections import defaultdict

from hkgis.errors import InputError
from hkgis.hydrology.files.codes import USGS_MEAN_OR_INSTANT, USGS_PARAMETERS
from hkgis.hydrology.files.series import Request
from hkgis.tables import Table, text_table

_RDB_HEADER = re.compile(r'(?mi)^"?agency_cd\b')


def is_rdb(text: str) -> bool:
    return bool(_RDB_HEADER.search(text[:500_000]))


def rdb_table(text: str, request: Request) -> Table:
    """The table of the wanted site. Each site in a file has a header of its own."""
    starts = [header.start() for header in _RDB_HEADER.finditer(text)]
    sites: dict[str, list[str]] = defaultdict(list)
    lines_before: dict[str, int] = {}
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        if site := re.search(r"(?m)^[^#\n]*?\b(\d{7,15})\b", text[start:end]):
            sites[site[1]].append(text[start:end])
            lines_before.setdefault(site[1], text.count("\n", 0, start))
    if not sites:
        raise request.lacking("no rows below the header")
    chosen = request.pick_station(list(sites))
    own = "\n" * lines_before[chosen] + "".join(sites[chosen])
    return text_table(own, request.path, request.format)


def coded_column(table: Table, request: Request) -> tuple[str, str] | None:
    """The column whose header has the wanted parameter's code, and its unit.

    None if the table has no such headers, or the user names a column that has none.
    """
    coded = {
        column: (found[1], found[2] or "")
        for column in table.columns
        if (found := re.search(r"(?:^|[_ X:])(\d{5})(?:[_ :](\d{5}))?$", column))
        and found[1] in USGS_PARAMETERS
    }
    name = request.columns.get(request.role)
    named = None if name is None else table.column(request.role, name=name)
    if not coded or (named and named not in coded):
        return None
    wanted = {code: unit for code, (role, unit) in USGS_PARAMETERS.items() if role == request.role}
    for code, unit in wanted.items():
        columns = [
            column
            for column, (own, statistic) in coded.items()
            if own == code and (column == named if named else statistic in USGS_MEAN_OR_INSTANT)
        ]
        if len(columns) > 1:
            raise InputError(
                f"{request.path} has several series of {request.role} ({', '.join(columns)}). "
                "Name one with the key columns."
            )
        if columns:
            return columns[0], unit
    raise request.lacking(f"no mean or instant values of parameter {next(iter(wanted))}")
