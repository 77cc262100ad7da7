"""Print the papers' results, a table for each paper with its notes below."""

from collections import Counter
from itertools import groupby

from rich.console import Console
from rich.text import Text

from hkgis.cli._turbine.terminal import table_of
from hkgis.digits import rounded
from hkgis.papers import Check


def print_checks(checks: tuple[Check, ...]) -> None:
    console = Console(highlight=False)
    for paper, group in groupby(checks, key=lambda check: check.paper):
        notes: dict[str, int] = {}
        rows = [
            {
                "quantity": check.quantity + ("" if check.printed else " †"),
                "published": _figure(check.published),
                "computed": _figure(check.computed),
                "status": check.status.replace("_", " "),
                "note": notes.setdefault(check.note, len(notes) + 1) if check.note else "",
            }
            for check in group
        ]
        console.print(Text(paper, style="bold"), table_of(rows))
        for note, number in notes.items():
            console.print(Text(f"{number:>2}. {note}"))
        console.print()
    counts = Counter(check.status.replace("_", " ") for check in checks)
    console.print("† Not printed in the paper: calculated from its equations, without hkgis.")
    console.print(", ".join(f"{count} {status}" for status, count in counts.items()) + ".")


def _figure(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:,.0f}" if abs(value) >= 10_000 else rounded(value, 5)
