"""Packages that import each of their names when it is first used, so a run loads only its part."""

import ast
import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


def on_first_use(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of an `__init__` whose imports are under `TYPE_CHECKING`.

    They read those lines, so each name is listed once, where type checkers and linters see it.
    """
    known = vars(sys.modules[package])
    homes = {
        alias.asname or alias.name: (line.module, alias.name)
        for line in ast.walk(ast.parse(Path(known["__file__"]).read_bytes()))
        if isinstance(line, ast.ImportFrom) and line.module
        for alias in line.names
    }

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module, there = homes[name]
        known[name] = getattr(importlib.import_module(module), there)
        return known[name]

    return find, lambda: sorted({*known, *homes})
