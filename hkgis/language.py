"""Sentences, numbers and dates in the language of those who decide.

A language is a gettext catalogue in `translations`, named for its code. Babel knows the rest.
"""

import datetime
import re
from dataclasses import dataclass
from functools import cache
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files
from io import BytesIO
from string import Formatter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from babel import Locale

_CATALOGUES = files("hkgis") / "translations"
_ENGLISH = "en"
_NUMBER = re.compile(r"\d+(,\d{3})*(\.\d+)?")


@dataclass(frozen=True)
class Language:
    """`code` is such as "pt", or "es-PE" for a country's own numbers and dates."""

    code: str = _ENGLISH

    @classmethod
    def named(cls, code: str) -> "Language":
        """`code` in any case, with - or _. Raises ValueError if hkgis cannot write it."""
        tongue, *rest = re.split("[-_]", code.strip())
        parts = (part.title() if len(part) == 4 else part.upper() for part in rest)
        language = cls("-".join([tongue.lower(), *parts]))
        if language.is_translated and language.catalogue is None:
            known = ", ".join(f'"{one}"' for one in (_ENGLISH, *catalogues()))
            raise ValueError(f'there is no translation for "{code}"; choose one of {known}')
        if rest and not _locale(language.code):
            raise ValueError(f'"{code}" names no country that is known; try "{tongue.lower()}"')
        return language

    @property
    def is_translated(self) -> bool:
        return self.code.partition("-")[0] != _ENGLISH

    @property
    def catalogue(self) -> str | None:
        """A country shares its language's catalogue, unless it has its own."""
        names = (self.code.replace("-", "_"), self.code.partition("-")[0])
        return next((name for name in names if name in catalogues()), None)

    def say(self, message: str, /, **values: Any) -> str:
        """The translation of `message`, with `values` in place of their {names}.

        Values are figures as English writes them. Only `name` is text, and is left as it is.
        """
        return self._filled(translations(self.catalogue).gettext(message), values)

    def count(self, one: str, many: str, count: int, /, **values: Any) -> str:
        """Like `say`, in the plural form that `count` needs. It is the value of {count}."""
        message = translations(self.catalogue).ngettext(one, many, count)
        return self._filled(message, {"count": f"{count:,}", **values})

    def figure(self, text: str) -> str:
        """`text` with its numbers, such as 1,234.5, as this language writes them."""
        marks = str.maketrans(dict(zip(",.", self.separators, strict=True)))
        return _NUMBER.sub(lambda number: number[0].translate(marks), text)

    @property
    def separators(self) -> tuple[str, str]:
        """Of thousands, and of decimals."""
        if self.code == _ENGLISH:
            return ",", "."
        symbols = self._locale.number_symbols["latn"]
        return symbols["group"], symbols["decimal"]

    def date(self, day: datetime.date) -> str:
        """With the month in words, which no reader can take for the day."""
        from babel.dates import format_date

        return format_date(day, "long", self._locale) if _locale(self.code) else day.isoformat()

    @property
    def date_pattern(self) -> str:
        """A date in figures, for a program that fills it in later."""
        if self.code == _ENGLISH or not _locale(self.code):
            return "yyyy-MM-dd"
        return re.sub("y+", "yyyy", self._locale.date_formats["short"].pattern)

    @property
    def _locale(self) -> "Locale":
        # Plain English is British. It also gives the numbers of a language that Babel lacks.
        locale = (self.code != _ENGLISH and _locale(self.code)) or _locale("en-GB")
        assert locale
        return locale

    def _filled(self, message: str, values: dict[str, Any]) -> str:
        text = ""
        for words, key, form, _ in Formatter().parse(message):
            value = format(values[key], form or "") if key else ""
            text += words + (value if key == "name" else self.figure(value))
        return text


ENGLISH = Language()


def marked(message: str) -> str:
    """Marks `message` for the catalogues, where it is said only later."""
    return message


@cache
def catalogues() -> tuple[str, ...]:
    names = (file.name for file in _CATALOGUES.iterdir())
    return tuple(sorted(name.removesuffix(".po") for name in names if name.endswith(".po")))


@cache
def translations(catalogue: str | None) -> NullTranslations:
    """Compiled as it is read, so that a new language needs no other file."""
    if catalogue is None:
        return NullTranslations()
    from babel.messages import mofile, pofile

    compiled = BytesIO()
    mofile.write_mo(
        compiled, pofile.read_po(BytesIO((_CATALOGUES / f"{catalogue}.po").read_bytes()))
    )
    return GNUTranslations(BytesIO(compiled.getvalue()))


@cache
def _locale(code: str) -> "Locale | None":
    from babel import Locale, UnknownLocaleError

    try:
        return Locale.parse(code, sep="-", resolve_likely_subtags=False)
    except (UnknownLocaleError, ValueError):
        return None
