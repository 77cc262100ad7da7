"""What the text around a table says: the quantity, its unit, and the codes for a gap."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hkgis.tables.cells import fold, words_of
from hkgis.tables.unit_names import unit_named, units_among

UNIT_WORDS = "units?|unidade?s?|unites?|[a-z]*einheit(?:en)?|uom"

# English, Portuguese, Spanish, French and German, as `words_of` writes them.
_QUANTITIES = {
    "discharge": r"discharges?|(?:stream|out|in)?flows?|vazao|vazoes|caudal(?:es)?|descargas?"
    r"|gastos?|debits?|\w*(?:ab|durch)fluss\w*",
    "level": r"(?<!sea )(?<!quality )(?<!approval )(?<!confidence )"
    r"(?:levels?|nivel|niveis|niveles|niveaux?)(?! (?:de |d[eo]l? )?(?:consi|apro|mar|la mer|qual))"
    r"|stages?|stg|gau?ge heights?|water surface(?: elevations?)?|cotas?|alturas?|hauteurs?"
    r"|\w*(?:wasser|pegel)stand\w*",
    "depth": r"depths?|soundings?|profundidad\w*|profondeurs?|\w*tiefen?",
    "elevation": r"elevations?|heights?|altitud\w*|elevac\w*|\w*hohen?",
    "speed": r"speeds?|velocit(?:y|ies)|velocidad\w*|vitesses?|\w*geschwindigkeit\w*",
    "power": r"power|potencias?|puissances?|leistung",
    "other": r"rain(?:fall)?|precip\w*|chuvas?|lluvias?|pluies?|niederschlag\w*|\w*temperat\w*"
    r"|turbid\w*|conduct[ai]\w*|storage|sediments?(?: discharge)?|salini\w*|oxygen",
}
_QUANTITY = re.compile(
    rf"\b(?:{'|'.join(f'(?P<{name}>{words})' for name, words in _QUANTITIES.items())})\b"
)
# What a line may give a unit or a level for, other than the table's values.
_ASIDE = re.compile(
    r"\b(?:datum of|(?:gau?ge|vertical) datum|zero|\w*nullpunkt\w*|offset|draft|draught|error"
    r"|accuracy|resolution|precision|transducer|antenna|horizontal\w*|coord\w*|koordinat\w*"
    r"|positions?|xy|grid|map|projection|linear|distances?|area|catchment)\b"
)
_DATE_PATTERN = re.compile(r"(?i)\bhh?:mm\b|\b[dyajt]+[-/.]mm\b|\bmm[-/.:](?:[dyajt]+|ss)\b")
_INTRODUCTION = re.compile(rf"\b(?:in|em|en|{UNIT_WORDS}) $")
_FIGURE = re.compile(r"(?<!\S)(?!(?:19|20)\d\d |88 |0\d{4} )\d+ (?:\| )?$")
_DATUM = re.compile(
    r" (?:above|below|over|u|uber|sobre|acima|asl|a?msl|ahd|n[ag]vd\w*|n[hg]?[nf])\b"
)

_NO_VALUE = (
    r"missing|no.?data|no value|fill.?value|\bgaps?\b|invalid|\bnull|fehlwert|fehlend|lucke|falha"
    r"|faltante|ausen[tc]|s[ei][mn] (?:da[dt]o|valor|registro)|lacun|manquant|absen[tc]"
)
_CODE = re.compile(r"(?<![\w.,/-])(?:-\d+|9{3,}|8{4,})(?:[.,]\d+)?(?![\d/-]| ?%| d[aiy])")


class Announced(NamedTuple):
    """A `unit`, and the words that lead up to it."""

    subject: str
    unit: str
    is_aside: bool

    @property
    def quantity(self) -> str | None:
        return quantity_of(self.subject)

    @property
    def is_general(self) -> bool:
        """Whether it is given for no quantity in particular, as in "Units: feet"."""
        return not self.quantity and bool(re.search(rf"\b(?:{UNIT_WORDS})\b", self.subject))


def quantity_of(words: str) -> str | None:
    """The last quantity that `words` name, so that a flow velocity is a speed."""
    return next((found.lastgroup for found in reversed([*_QUANTITY.finditer(words)])), None)


def quantities_in(notes: Iterable[str]) -> dict[str, str]:
    """Each quantity that the notes name, with the first line that does."""
    found: dict[str, str] = {}
    for line in notes:
        if not _ASIDE.search(words := words_of(line)):
            for match in _QUANTITY.finditer(words):
                found.setdefault(str(match.lastgroup), line)
    return found


def announced_units(notes: Iterable[str]) -> Iterator[Announced]:
    """As in "Depths in feet" and "Flow (cfs)", but not "draft 30 cm" or "the foot of the dam"."""
    for line in notes:
        words, start = _with_breaks(line), 0
        for unit, begin, end in units_among(words):
            before, after = words[start:begin], words[end:]
            alone = before.endswith(("| ", "( ")) and (after[1:2] in "|(" or _DATUM.match(after))
            unmistakable = re.fullmatch(r"\S+/\S+|k?cfs", unit)
            if _INTRODUCTION.search(before) or (
                (alone or unmistakable) and not _FIGURE.search(before)
            ):
                # "Altitude (m): 46" gives the unit of that one figure.
                of_one_figure = re.match(r"(?: \|)+ \d+(?: \| \d+| \d+)?(?: \|)*$", after)
                last = [*_QUANTITY.finditer(before)][-1:]
                clause = before[before.rfind("|", 0, last[0].start()) + 1 :] if last else before
                yield Announced(before, unit, bool(of_one_figure or _ASIDE.search(clause)))
                start = end
        # A single letter is a unit only where one is announced, and nothing follows.
        before, _, last_word = words[start:].rstrip(" |").rpartition(" ")
        if _INTRODUCTION.search(before.rstrip(" |") + " ") and (symbol := unit_named(last_word)):
            yield Announced(f"{before} ", symbol, bool(_ASIDE.search(before)))


def _with_breaks(line: str) -> str:
    """The line's words, with ( for an opening bracket and | for any other break."""
    pieces = re.split(r"([(\[]|[)\],;:=|\t])", _DATE_PATTERN.sub(" ", line))
    marks = {"(": "(", "[": "("} | dict.fromkeys(")],;:=|\t", "|")
    return " ".join(filter(None, (marks.get(piece) or words_of(piece) for piece in pieces)))


def gap_codes(notes: Iterable[str]) -> list[float]:
    """The numbers that are declared to mean no value. A count of gaps is not such a code."""
    lines = (fold(line).replace("−", "-") for line in notes)
    declaring = (line for line in lines if re.search(_NO_VALUE, line))
    return [float(code.replace(",", ".")) for line in declaring for code in _CODE.findall(line)]
