"""The US Geological Survey's RDB files, and other tables with its codes in their headers."""

import re
from collections import defaultdict

from hkgis.errors import InputError
from hkgis.hydrology.files.series import Request
from hkgis.tables import Table, code_in_header, coded_as, text_table

_RDB_HEADER = re.compile(r'(?mi)^"?agency_cd\b')
_SITE = re.compile(r"(?m)^[^#\n]*?\b(\d{7,15})\b")


def is_rdb(text: str) -> bool:
    return bool(_RDB_HEADER.search(text[:500_000]))


def rdb_table(text: str, request: Request) -> Table:
    """The table of the wanted site. Each site in a file has a header of its own."""
    starts = [header.start() for header in _RDB_HEADER.finditer(text)]
    sites: dict[str, list[str]] = defaultdict(list)
    lines_before: dict[str, int] = {}
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        for site in dict.fromkeys(_SITE.findall(text, start, end)):
            sites[site].append(text[start:end])
            lines_before.setdefault(site, text.count("\n", 0, start))
    if not sites:
        raise request.lacking("no rows below the header")
    chosen = request.pick_station(list(sites), "site_no")
    own = "\n" * lines_before[chosen] + "".join(sites[chosen])
    return text_table(own, request.path, request.format)


def coded_column(table: Table, request: Request) -> str | None:
    """The column whose header has the wanted parameter's code.

    None if the table has no such headers, or the user names a column that has none.
    """
    coded = {column: code for column in table.columns if (code := code_in_header(column))}
    name = request.named(request.role)
    named = None if name is None else table.column(request.role, name=name)
    if not coded or (named and named not in coded):
        return None
    own = [column for column in coded if request.wants_column(column)]
    if named:
        columns = [named] if coded[named].quantity == request.role else []
    else:
        columns = coded_as(own or list(coded), request.role)
    if not columns:
        held = ", ".join([named] if named else coded)
        raise request.lacking(f"no mean or instant values of it, only {held}")
    if columns[0] in own:
        request.honoured.add("station")
    if len(columns) > 1:
        raise InputError(
            f"{request.path} has several series of {request.role} ({', '.join(columns)}). "
            "Name one with the key columns."
        )
    return columns[0]
