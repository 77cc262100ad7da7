"""Read airfoil polars as XFOIL, XFLR5, Airfoiltools and AeroDyn save them, or from any table."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.tables import is_workbook, read_text
from hkgis.turbines.airfoil import Airfoil, Polar
from hkgis.turbines.columns import USUAL, read_columns
from hkgis.turbines.reading import LARGEST_FILE_BYTES, suggestion
from hkgis.turbines.schema import TableFile, Tables

AIRFOILS = Path(__file__).parent / "airfoils"
MOST_POLARS = 50
FEWEST_ANGLES = 4

_NUMBER = r"(\d{1,12}(?:\.\d{0,20})?(?:[eE][-+]?\d{1,2})?)"
_XFOIL_REYNOLDS = re.compile(rf"\bRe\s*=\s*{_NUMBER}\s*e\s*(\d)\b")
_AERODYN_REYNOLDS = re.compile(rf"{_NUMBER}\s+(?:Re\b|Reynolds numbers? in millions)", re.I)
_AIRFOILTOOLS_REYNOLDS = re.compile(rf"Reynolds number,{_NUMBER}", re.I)
_AERODYN_WORDS = re.compile(r"NumAlf|Number of airfoil tables|AeroDyn", re.I)


def airfoil_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in AIRFOILS.glob("*.csv")))


def load_airfoil(
    sources: str | Path | Iterable[str | TableFile], *, folder: Path | None = None
) -> Airfoil:
    """Read an airfoil: one that comes with hkgis, a polar file, or a file for each Reynolds number.

    Polars that stop short of 90° are extended past stall.
    """
    entries = [sources] if isinstance(sources, str | Path) else list(sources)
    named = [(e.path, e) if isinstance(e, TableFile) else (e, USUAL) for e in entries]
    files = [(_find(name, folder or Path()), keys) for name, keys in named]
    polars = [polar for file in files for polar in read_polars(*file)]
    paths = [path for path, _ in files]
    numbers = {polar.reynolds for polar in polars}
    if len(polars) > 1 and (None in numbers or len(numbers) < len(polars)):
        raise InputError(
            f"{', '.join(map(str, paths))}: each of an airfoil's polars must state a Reynolds "
            "number of its own."
        )
    polars.sort(key=lambda polar: polar.reynolds or 0)
    return Airfoil(paths[0].stem, tuple(polar.past_stall() for polar in polars))


def _find(entry: str | Path, folder: Path) -> Path:
    if isinstance(entry, Path) or re.search(r"[./\\]", entry):
        return folder / entry
    for name in airfoil_names():
        if re.sub(r"\(\d\)|[-_ ]", "", entry.lower()) == name.replace("-", ""):
            return AIRFOILS / f"{name}.csv"
    raise InputError(
        f"There is no airfoil {entry!r}.{suggestion(entry.lower(), airfoil_names())} hkgis has "
        f"{', '.join(airfoil_names())}; for another, name its polar file."
    )


def read_polars(path: Path, options: Tables = USUAL) -> list[Polar]:
    """Every polar in a file, whose kind is told from its content."""
    text = "" if is_workbook(path) else read_text(path, most_bytes=LARGEST_FILE_BYTES)
    is_program_output = any(
        pattern.search(text)
        for pattern in (_XFOIL_REYNOLDS, _AIRFOILTOOLS_REYNOLDS, _AERODYN_WORDS)
    )
    if is_program_output and options.model_dump(exclude_defaults=True, exclude={"path"}):
        raise InputError(f"{path} is read as its program wrote it, so it takes no keys but path.")
    blocks = _text_blocks(text, path) if is_program_output else _table_blocks(path, options)
    if not 1 <= len(blocks) <= MOST_POLARS:
        raise InputError(
            f"{path}: found {len(blocks)} tables of angle, CL and CD, not 1 to {MOST_POLARS}."
        )
    return [_polar(rows, reynolds, path) for reynolds, rows in blocks]


def _table_blocks(path: Path, options: Tables) -> list[tuple[float | None, Floats]]:
    columns = read_columns(path, ("alpha", "cl", "cd"), optional=("reynolds",), options=options)
    rows = np.column_stack([columns.values[role] for role in ("alpha", "cl", "cd")])
    reynolds = columns.values.get("reynolds")
    if reynolds is None:
        return [(None, rows)]
    # AeroDyn users write it in millions, and no rotor runs at a Reynolds number under 100.
    return [(float(n * 1e6 if n < 100 else n), rows[reynolds == n]) for n in np.unique(reynolds)]


def _text_blocks(text: str, path: Path) -> list[tuple[float | None, Floats]]:
    """Runs of lines that start with three numbers, each under the last Reynolds number stated."""
    blocks: list[tuple[float | None, list[list[float]]]] = []
    reynolds, in_table = None, False
    for number, line in enumerate(text.splitlines(), 1):
        content = line.split("!")[0].strip()
        if not content:
            continue
        row = _leading_numbers(content)
        # XFOIL's header has a line of three flags: "1 1 Reynolds number fixed".
        if len(row) >= 3:
            if not in_table:
                blocks.append((reynolds, []))
            blocks[-1][1].append(row[:3])
        elif in_table and _is_damaged_row(content):
            raise InputError(
                f"{path}, line {number}: expected an angle, CL and CD: {content!r:.60}"
            )
        else:
            reynolds = _reynolds_in(content) or reynolds
        in_table = len(row) >= 3
    return [(reynolds, np.array(rows)) for reynolds, rows in blocks]


def _leading_numbers(line: str) -> list[float]:
    numbers = []
    for word in re.split(r"[\s,]+", line):
        try:
            numbers.append(float(word.replace("D", "E")))
        except ValueError:
            break
    return numbers


def _is_damaged_row(line: str) -> bool:
    return bool(re.match(r"[-+.\d]", line)) and not re.search(r"[a-zA-Z]{2}", line)


def _reynolds_in(line: str) -> float | None:
    if found := _XFOIL_REYNOLDS.search(line):
        return float(found[1]) * 10 ** int(found[2])
    if found := _AERODYN_REYNOLDS.match(line):
        return float(found[1]) * 1e6 if "fixed" not in line else None
    if found := _AIRFOILTOOLS_REYNOLDS.match(line):
        return float(found[1])
    return None


def _polar(rows: Floats, reynolds: float | None, path: Path) -> Polar:
    # XFOIL appends its sweeps in the order run, and repeats the angle that they start from.
    _, first = np.unique(rows[:, 0], return_index=True)
    alpha, cl, cd = rows[first].T
    if len(alpha) < FEWEST_ANGLES:
        fault = f"it has {len(alpha)} angles, and needs {FEWEST_ANGLES} or more"
    elif len(alpha) < 0.6 * len(rows) and reynolds is None:
        fault = "its angles repeat; if it holds several polars, add a column named reynolds"
    elif not np.all(np.abs(alpha) <= 180.5):
        fault = "its angles must lie within ±180°"
    elif np.ptp(alpha) < 2 * math.pi + 0.01 and np.ptp(cl) > 0.2 * np.ptp(alpha):
        fault = "its angles look like radians; give degrees"
    elif not (np.all(np.abs(cl) < 5) and np.all((cd >= 0) & (cd < 5))):
        fault = "CL must lie within ±5 and CD from 0 to 5; are the columns angle, CL, CD?"
    elif reynolds is not None and not 100 <= reynolds <= 1e10:
        fault = f"a Reynolds number of {rounded(reynolds, 7)} is not that of a blade"
    else:
        return Polar(tuple(alpha.tolist()), tuple(cl.tolist()), tuple(cd.tolist()), reynolds)
    raise InputError(f"{path}: this polar cannot be used: {fault}.")
