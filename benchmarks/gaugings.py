"""How often the checks of gaugings speak on real stations, and how often they find a planted fault.

Run from the project's root: python benchmarks/gaugings.py TABLE ...
Each table has the columns site, date, discharge_m3s, width_m and speed_ms.
"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from hkgis.errors import InputError
from hkgis.hydrology.gauging_checks import beside_record, checked
from hkgis.hydrology.gaugings import Gaugings
from hkgis.hydrology.record import Record


def stations(path):
    table = pd.read_csv(path, dtype={"site": str}, parse_dates=["date"]).sort_values("date")
    for site, rows in table.groupby("site"):
        flow, speed, width = rows[["discharge_m3s", "speed_ms", "width_m"]].to_numpy().T
        times = rows.date.to_numpy("datetime64[s]")
        yield Gaugings(flow, np.full(len(flow), np.nan), flow / speed, width, times, site)


def outcome(gaugings, flows):
    """The codes of what is said, and how many areas are kept."""
    try:
        found = beside_record(checked(gaugings), Record(flows, np.ones(len(flows))))
    except InputError as error:
        return [f"refused: {error.notice.code}"], 0
    return [notice.code for notice in found.warnings], np.isfinite(found.area_m2).sum()


def moved(gaugings, times):
    """As if the first half had been measured at a section so many times as wide."""
    factor = np.where(np.arange(len(gaugings)) < len(gaugings) / 2, times, 1)
    return replace(gaugings, width_m=factor * gaugings.width_m, area_m2=factor * gaugings.area_m2)


def report(path):
    found = list(stations(path))
    said = {one.name: outcome(one, one.discharge_m3s) for one in found}
    kept, rows = sum(count for _, count in said.values()), sum(map(len, found))
    quiet = sum(not codes for codes, _ in said.values())
    print(f"{path}: {quiet} of {len(found)} stations are quiet; {kept:,} of {rows:,} areas kept")
    for code, count in Counter(code for codes, _ in said.values() for code in codes).items():
        print(f"  {code}: {count}:", *[name for name in said if code in said[name][0]][:12])
    for times in (1.5, 2):
        codes = [outcome(moved(one, times), one.discharge_m3s)[0] for one in found]
        count = sum("gauging_section_moved" in each for each in codes)
        print(f"  a planted move to {times} times the width is found in {count}")
    codes = [outcome(one, one.discharge_m3s * 0.3048**3)[0] for one in found]
    count = sum(any("far_from_record" in code for code in each) for each in codes)
    print(f"  gaugings 35 times the record are found in {count}")


if __name__ == "__main__":
    for table in sys.argv[1:]:
        report(table)
