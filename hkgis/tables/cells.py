"""What a single cell looks like: a number, a date, a gap or text."""

import re
import unicodedata
from typing import Literal, NamedTuple

Kind = Literal["number", "date", "blank", "text"]


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


# How people, spreadsheets and loggers write "no value".
GAP = (
    r"[-–—?*._/:]*|n\.?/?[ad]\.?|[+-]?nan|nat|<na>|null|nulo|none|missing|no[ _]?data|s/?[di]"
    r"|s[ei][mn] da[dt]os?|falha|l[uü]cke|lacune|#[a-z/0¡.]+[!?]?"
)
MONTH_SPELLINGS = (
    "january janeiro enero janvier januar janner",
    "february fevereiro febrero fevrier februar",
    "march marco marzo mars marz maerz mrz",
    "april abril avril",
    "may maio mayo",
    "june junho junio juin juni",
    "july julho julio juillet juli",
    "august agosto aout",
    "september setembro septiembre setiembre septembre",
    "october outubro octubre octobre oktober",
    "november novembro noviembre novembre",
    "december dezembro diciembre decembre dezember",
)
MONTHS = {
    spelling: month
    for month, names in enumerate(MONTH_SPELLINGS, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"  # June or July
}

_GAP = re.compile(GAP, re.IGNORECASE)
_NUMBER = re.compile(
    r"""=?"?'?[-+−–]?(?:\d+(?:[.,]\d*)?|[.,]\d+|\d{1,3}(?:[.,'’\s]\d{3})+(?:[.,]\d*)?)"""
    r"""(?:[eEdD][-+]?\d+)?\s?%?"?""",
    re.ASCII,
)
_DATE = re.compile(r"'?(?:\d{1,4}[-/.]\d{1,4}(?:$|[-/.]\d)|\d{1,2}[:h]\d\d|\d{8}[T :]\d\d)")
_LONGEST_VALUE = 60


def fold(text: str) -> str:
    """Lower case without accents, so that Vazão, VAZAO and vazao are one word."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def words_of(text: str) -> str:
    """`text` as plain lower-case words: "WaterLevel_m" gives "water level m"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200])
    return " ".join(re.findall(r"[^\W_]+|[%°]", fold(spaced)))


def kind_of(cell: str) -> Kind:
    if len(cell) > _LONGEST_VALUE:
        return "text"
    if _NUMBER.fullmatch(cell):
        return "number"
    if _DATE.match(cell):
        return "date"
    if _GAP.fullmatch(cell):
        return "blank"
    plain = fold(cell)
    if _NUMBER.fullmatch(plain):
        return "number"
    return "date" if _is_date_in_words(plain) else "text"


def is_value(cell: str) -> bool:
    return kind_of(cell) in ("number", "date")


def _is_date_in_words(cell: str) -> bool:
    words = re.findall(r"[a-z]{3,}", cell)
    return (
        any(word in MONTHS for word in words)
        and all(word in MONTHS or word in FILLERS for word in words)
        and any(letter.isdigit() for letter in cell)
    )


# Words that may stand in a date and say nothing more: weekdays, "of", ordinal endings.
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday segunda terca quarta quinta sexta "
    "sabado domingo lunes martes miercoles jueves viernes lundi mardi mercredi jeudi vendredi "
    "samedi dimanche montag dienstag mittwoch donnerstag freitag samstag sonntag"
)
FILLERS = {spelling for day in _WEEKDAYS.split() for spelling in (day, day[:3])} - set(MONTHS)
FILLERS |= {"feira", "de", "del", "of", "at", "as", "st", "nd", "rd", "th", "o", "t", "utc", "gmt"}


def exact(number: float) -> str:
    """A workbook's own number as text. The ending e0 tells it from a 1.234 that was typed."""
    text = repr(number)
    return text + "e0" if "." in text and "e" not in text else text
