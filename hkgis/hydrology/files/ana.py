"""HidroWeb files of Brazil's Agência Nacional de Águas: one month to a row."""

from dataclasses import replace

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.errors import InputError
from hkgis.hydrology.files.series import Request, Series, plain_numbers, values_in
from hkgis.hydrology.files.stations import of_station
from hkgis.tables import Table, fold

_PREFIXES = {"discharge": ("vazao", "m3/s"), "level": ("cota", "cm")}


def is_ana(table: Table) -> bool:
    return not {"vazao01", "cota01"}.isdisjoint(map(fold, table.columns))


def ana_series(table: Table, request: Request) -> Series:
    """For each day, the checked value if there is one, else the raw one."""
    prefix, unit = _PREFIXES[request.role]
    names = {fold(column): column for column in table.columns}
    if not all(f"{prefix}{day:02}" in names for day in range(1, 32)):
        raise request.lacking(f"no columns {prefix.title()}01 to {prefix.title()}31")
    table, station = of_station(table, request, infer=False)
    columns = [names[f"{prefix}{day:02}"] for day in range(1, 32)]
    values, source = values_in(table.with_unit(columns[0], unit), columns, request)
    months = _months(table, request)[:, None]
    days = months.astype("datetime64[D]") + np.arange(31)
    usable = (days.astype("datetime64[M]") == months) & np.isfinite(values)
    # A daily mean is also preferred to the readings at 07:00 and 17:00 that it was made from.
    ranks = np.zeros(days.shape)
    for name, weight in (("nivelconsistencia", 2), ("mediadiaria", 1)):
        if name in names:
            ranks += weight * np.nan_to_num(plain_numbers(table, names[name]))[:, None]
    times, best = _best_of_each_day(days[usable], values[usable], ranks[usable])
    return Series(times, best, source, f"ANA {station}", table.all_warnings)


def _months(table: Table, request: Request) -> Times:
    """Each row is dated the first of its month, which tells the order of day and month."""
    column = table.column("time", name=request.named("time"))
    stated = request.format.date_order
    for order in (stated,) if stated else ("dmy", "mdy"):
        times = replace(table, format=replace(table.format, date_order=order)).times(column)
        months = times.astype("datetime64[M]")
        if not (times.astype("datetime64[D]") > months).any():
            return months
    cause = f"{table.source}: each row of a HidroWeb file must start on a month's first"
    raise request.format.refusal("date_order", cause) if stated else InputError(f"{cause}.")


def _best_of_each_day(days: Times, values: Floats, ranks: Floats) -> tuple[Times, Floats]:
    distinct, group = np.unique(days, return_inverse=True)
    top = np.full(len(distinct), -np.inf)
    np.maximum.at(top, group, ranks)
    best = ranks == top[group]
    sums, counts = (np.bincount(group[best], weights) for weights in (values[best], None))
    return distinct.astype("datetime64[s]"), sums / counts
