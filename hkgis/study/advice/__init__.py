"""What to change in the study, for each thing that the science finds.

The TOML files here give the sentence that follows a notice, or an error that is one, by its code.
"""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from hkgis.notices import Notice, gravest_first


@cache
def advice() -> dict[str, str]:
    tables = (file.read_text("utf-8") for file in Path(__file__).parent.glob("*.toml"))
    return {code: text for table in tables for code, text in tomllib.loads(table).items()}


def advised(warning: str) -> Notice:
    notice = Notice.of(warning)
    sentence = _advice_for(notice)
    return notice if notice.endswith(sentence) else notice.reworded(f"{notice} {sentence}")


def to_tell(warnings: Iterable[str]) -> list[Notice]:
    """The notices with their advice, the most serious first.

    Notes that share a code and advice are merged into one notice.
    """
    alike: dict[object, list[Notice]] = {}
    for notice in gravest_first(warnings):
        sentence = _advice_for(notice)
        joins = notice.severity == "note" and sentence and not notice.place
        alike.setdefault((notice.code, sentence) if joins else notice, []).append(notice)
    return gravest_first(advised(same[0].reworded(" ".join(same))) for same in alike.values())


def _advice_for(notice: Notice) -> str:
    return advice().get(notice.code, "").format(**notice.values)
