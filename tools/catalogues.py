"""Brings the catalogues in hkgis/translations in line with the source, or starts a new one.

python tools/catalogues.py       # adds new messages, and removes those no longer used
python tools/catalogues.py fr    # also starts fr.po
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages import Catalog, pofile

import hkgis
from hkgis.economics.verdict_words import SENTENCES
from hkgis.export.qgis.contents import COLOURED_BY
from hkgis.export.report.concerns import CONCERNS
from hkgis.results import DECISION_WORDS
from hkgis.results.catalogue import LAYERS, RASTERS

PACKAGE = Path(hkgis.__file__).parent
FOLDER = PACKAGE / "translations"
_FORMS = {"say": 1, "marked": 1, "count": 2}  # How many of a call's arguments are a message.


def template() -> Catalog:
    """Every message, with the file that says it."""
    catalogue = Catalog(project="hkgis")
    for place, message in _messages():
        catalogue.add(message, locations=[(place, None)])
    return catalogue


def _messages() -> Iterator[tuple[str, Any]]:
    # Babel's own extractor would miss a call inside an f-string.
    for file in sorted((PACKAGE / "export").rglob("*.py")):
        calls = (one for one in ast.walk(ast.parse(file.read_bytes())) if isinstance(one, ast.Call))
        for call in sorted(calls, key=lambda call: call.lineno):
            forms = _FORMS.get(ast.unparse(call.func).rpartition(".")[2], 0)
            texts = [one.value for one in call.args[:forms] if isinstance(one, ast.Constant)]
            if forms and len(texts) == forms:
                yield file.relative_to(PACKAGE).as_posix(), texts[0] if forms == 1 else tuple(texts)
    tables = {
        "economics/verdict_words.py": SENTENCES.values(),
        "export/report/concerns.py": CONCERNS.values(),
        "results": [
            *DECISION_WORDS.values(),
            *(layer.title for layer in LAYERS.values()),
            *(LAYERS[layer].fields[field].label for layer, field in COLOURED_BY.items()),
            *(raster.label for raster in RASTERS.values()),
        ],
    }
    for place, messages in tables.items():
        yield from ((place, message) for message in messages)


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return pofile.read_po(file)


def write(catalogue: Catalog, path: Path) -> None:
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=100, ignore_obsolete=True)


def forms(text: Any) -> list[str]:
    """A message or its translation, with any plurals."""
    return [text or ""] if text is None or isinstance(text, str) else list(text)


def main(new: list[str]) -> None:
    codes = [code.replace("-", "_") for code in new]  # A study says pt-PT, and gettext pt_PT.
    catalogues = {FOLDER / f"{code}.po": Catalog(code, project="hkgis") for code in codes}
    catalogues |= {path: read(path) for path in FOLDER.glob("*.po")}
    for path, catalogue in catalogues.items():
        catalogue.update(template(), no_fuzzy_matching=True, update_creation_date=False)
        catalogue.fuzzy = False
        write(catalogue, path)
        lacking = sum(not all(forms(message.string)) for message in catalogue if message.id)
        print(f"{path.name}: {lacking} of {len(catalogue)} messages to translate")


if __name__ == "__main__":
    main(sys.argv[1:])
