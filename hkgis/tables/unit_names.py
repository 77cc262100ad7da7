"""Units, as people spell them in a header or a title."""

import re
from collections.abc import Iterator

from hkgis.tables.cells import words_of

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")

# The patterns are matched against `words_of`, in which m³/s and m^3 s-1 are "m3 s" and "m 3 s 1".
_METRES = "met(?:er|re|ro)s?"
_M, _CM, _MM = (
    f"(?:{short}|{long}{_METRES})"
    for short, long in (("m|mtr?s", ""), ("cm", "centi"), ("mm", "mill?i"))
)
_FT = "(?:ft|feet|foot|pes|pies|pieds?|fuss)"
# "a3" is what a ³ becomes when UTF-8 is taken for Latin-1.
_M3, _FT3 = (
    f"(?:{unit}[ a]?3|(?:cu|cubic|kubik) ?{unit}|{unit} cub(?:ico|e)s?)" for unit in (_M, _FT)
)
_L = "(?:l|lts?|lit(?:er|re|ro)s?)"
_PER_SECOND, _PER_MINUTE, _PER_HOUR, _PER_DAY, _PER_LONGER = (
    f" (?:p[aeo]r |pro )?(?:{time})(?: 1)?"
    for time in (
        "s|secs?|se[gk]|seconde?s?|segundos?|sekunde",
        "min|minutes?|minutos?",
        "h|hr|hours?|horas?|heures?|stunde",
        "d|days?|dias?|j|jours?|tag",
        "month|mes|yr|year|ano",
    )
)
_PERIODS = {
    "d": "d|days?|dias?|j|jours?|tag|daily|diari[ao]s?|journali\\w+|taglich\\w*",
    "week": "weeks?|wk|semanas?|semaines?|woche\\w*|wochentlich\\w*|weekly|semana(?:l|les|is)"
    "|hebdo\\w*",
    "month": "months?|mo|mes|mois|monat\\w*|monthly|mensu?a(?:l|les|is)|mensuel\\w*",
    "yr": "y|yr|p?a|an|ano|annee|annum|jahr|years?|yearly|ann?u[ae]l\\w*|anuais|jahr\\w+",
}
_M2 = f"(?:per |por )?(?:m[ a]?2|sq {_M}|square {_M})"
_HOURS = " ?(?:h|hrs?|hours?)"
_ENERGIES = {
    "kWh": f"(?:kw|kilowatt){_HOURS}",
    "MWh": f"(?:mw|megawatt){_HOURS}",
    "Wh": f"(?:w|watt){_HOURS}",
}
_SUNS = {
    "kWh/m2": f"{_ENERGIES['kWh']} ?{_M2}",
    "Wh/m2": f"{_ENERGIES['Wh']} ?{_M2}",
    "J/m2": f"j ?{_M2}",
    "kJ/m2": f"kj ?{_M2}",
    "MJ/m2": f"mj ?{_M2}",
    "J/cm2": "j ?cm ?2",
}
_IN_A = {name: f" (?:p[aeo]r |pro |al? |p )?(?:{words})(?: 1)?" for name, words in _PERIODS.items()}
_MONEY = "money|usd|eur|brl|gbp|inr|dollars?|euros?|reais|pesos|soles"
_AFTER_AIR = r"(?:(?<=temp )|(?<=tur[ae] )|(?<=air ))"
# The first that fits is taken, so m/s stands above m.
_SPELLINGS = {
    "discharge per area": f"(?:{_M3}|{_FT3}|{_L}){_PER_SECOND} (?:per )?(?:km ?2|mi ?2|ha)",
    **{f"{unit}/d": words + _IN_A["d"] for unit, words in _SUNS.items()},
    **{f"{unit}/h": words + _PER_HOUR for unit, words in (_SUNS | _ENERGIES).items()},
    **_SUNS,
    "MJ/h": f"mj{_PER_HOUR}",
    "W/m2": f"w(?:atts?)? ?{_M2}",
    "kW/m2": f"kw ?{_M2}",
    **{f"{unit}/{name}": _ENERGIES[unit] + _IN_A[name] for unit in _ENERGIES for name in _IN_A},
    **_ENERGIES,
    "per litre": f"(?:(?:{_MONEY}) )?p[aeo]r {_L}|(?:{_MONEY}) {_L}",
    "per US gallon": f"(?:(?:{_MONEY}) )?p[aeo]r (?:us )?gal\\w*|(?:{_MONEY}) gal\\w*",
    "money": f"(?:{_MONEY})$",
    "degC": f"(?:°|deg|degrees|graus|grados|o) ?c|celsius|{_AFTER_AIR}c$",
    "degF": f"(?:°|deg|degrees|graus|grados) ?f|fahrenheit|{_AFTER_AIR}f$",
    "K": f"kelvin|{_AFTER_AIR}k$",
    "rad/s": f"rad{_PER_SECOND}",
    "m3/s": f"{_M3}{_PER_SECOND}|m3p?s|m3sec|m s3|cumecs?|mcs|cbm s",
    "cms": "cms",  # cubic metres a second, or centimetres a second
    "m3/min": _M3 + _PER_MINUTE,
    "m3/h": f"{_M3}{_PER_HOUR}|m3h",
    "m3/d": _M3 + _PER_DAY,
    "cfs": f"{_FT3}{_PER_SECOND}|ft3p?s|cfs|cusecs?",
    "kcfs": "kcfs",
    "l/s": f"{_L}{_PER_SECOND}|lps",
    "l/min": f"{_L}{_PER_MINUTE}|lpm",
    "Ml/d": f"(?:ml|megalit(?:er|re)s?){_PER_DAY}|mld",
    "m/s": f"{_M}{_PER_SECOND}|ms|mps",
    "cm/s": f"{_CM}{_PER_SECOND}|cmps|cmsec",
    "mm/s": f"{_MM}{_PER_SECOND}|mmps|mms",
    "ft/s": f"{_FT}{_PER_SECOND}|ft?ps|fts",
    "km/h": f"km{_PER_HOUR}|kmh|kph",
    "knots": "knots|kn|kts?|nudos|n(?:oe|œ)uds|knoten",
    "mph": "mph",
    # In "depth m 2" the figure counts the columns.
    **{
        f"{unit}2": f"(?<!p[eo]r )(?:{unit}a?2|(?:sq|square) ?{words})|(?:^|(?<=area )){unit} 2"
        for unit, words in (("m", _M), ("ft", _FT))
    },
    # Known only so that they are not taken for SI.
    "volume over a long time": f"(?:{_M3}|{_FT3}|{_L})(?:{_PER_HOUR}|{_PER_DAY}|{_PER_LONGER})",
    "acre-ft": f"ac(?:re)? {_FT}|[kt]?af",
    "gallons": "mgd|gpm|gal|gallons",
    "hm3": "hm3|mcm|mm3",
    "fathoms": "fathoms|bracas|brazas",
    "inches": "inch|inches|pulgadas|polegadas|pouces",
    "us-ft": f"us (?:survey )?{_FT}|usft|ft ?us",
    "ft": _FT,
    "m": f"{_M}|masl|msnm|mahd|maod|mngf",
    "km": f"(?:km|kilo{_METRES})$",  # before a number it is a place on the river
    "litres": "(?:lit(?:er|re|ro)s?|lts)$",
    "kVA": "[km]va|kvarh?",
    "dm": f"dm|deci{_METRES}",
    "cm": _CM,
    "mm": _MM,
    "W": "w(?: [ad]c)?$|watts?",  # a w before other words is "with"
    "kW": "kwe?|kilowatts?",
    "MW": "megawatts?",
    "mW or MW": "(?<!unter )(?<!uber )mw$",
    "A": "(?<=current )a$|amperes",
    "mA": "(?:(?<=current )|(?<=nte ))ma$",
    "V": "(?<=voltage )v$",
    "mV": "(?<=voltage )mv$",
    "rpm": "(?<= )rpm$|(?:r|rev|rot|tr|u) min",
    "deg": "degs?|degrees|degres|graus|grados|°",
    "rad": "rad|radians",
    "%": "%|pct",
}
# These are other words too, so they count only where they stand alone.
_ALONE = {"in": "inches", "nos": "knots", "l": "litres", "c": "degC", "f": "degF", "k": "K"}
_ALONE |= {"a": "A", "amps": "A", "ma": "mA", "v": "V", "volts": "V", "mv": "mV", "rpm": "rpm"}
_SYMBOLS = {"MW": "MW"}  # Only the capitals tell it from a milliwatt.
_CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥₹₦₱]")
_PER_VOLUME = re.compile(r"(?i)/\s*(?=(?:l|lts?|lit(?:er|re|ro)s?|gal\w*)\b)")
# Brackets hold remarks too. A power or a plural looks like a unit, and so does a ratio of one.
_LIKE_A_UNIT = re.compile(r"[a-z]{1,3}\^?[23²³]|[a-z]{2,}s")
_RATIO = re.compile(r"([^\d\s]{2,12})\s?(?:/| p[aeo]r )\s?(\S.{0,15})")
_TIME = re.compile(rf"s|se[cg]\w*|min\w*|h|hr|hour|hora|{'|'.join(_PERIODS.values())}")
_UNCONVERTED = re.compile(
    r"[hkm]?pa|m?bar|psi|atm|yd|mi|miles?|fm|ftm|kg|lbs?|hp|cv|lux|lx|btu|[kmg]?j|k?cal|ly|gwh?|k?n|hz|kv|gl|faden"
)
_REMARK = re.compile(
    r"(?:sounding|reading|value|observation|measurement|mean|average|medi[ao]|dado|dato|gp|gns|rm"
    r"|medid[ao]|valore|corregid[ao]|corrigid[ao]|observad[ao]|instantaneou|continuou|ob|ab|po)s"
    r"|\w+(?:[ai]d[ao]|ee|ou)s|brut[aeo]s|links|rechts|(?:estimate|aforo|mesure|moyen|point)s"
)

_TIMES = r"(?:x ?)?(?:100+|1 000|10 ?[36])|thousands?(?: of)?|millions?(?: of)?|mil|miles de"
_UNIT = re.compile(
    rf"(?<!\S)(?:(?P<before>{_TIMES}) ?)?"
    rf"(?:{'|'.join(f'(?P<u{at}>{words})' for at, words in enumerate(_SPELLINGS.values()))})"
    r"(?: (?P<after>x ?10+(?: \d)?))?(?!\S)"
)
_DATUM = re.compile(r"\b(?:navd|ngvd|igld|nad) \d+")


def unit_words(text: str) -> str:
    """As `words_of`, but keeping what tells a price for a litre from so many litres."""
    words = words_of(_PER_VOLUME.sub(" per ", _CURRENCY.sub(" money ", text[:200])))
    return re.sub(r"\b(k(?= (?:wh?|j)\b)|m(?= (?:wh|j)\b)) ", r"\1", words)  # "K Wh" is no Wh.


def unit_named(text: str) -> str | None:
    """The unit that is the whole of `text`."""
    words = unit_words(text)
    found = _UNIT.fullmatch(words)
    return _SYMBOLS.get(text.strip()) or (_unit(found) if found else _ALONE.get(words))


def with_period(unit: str, header: str) -> str:
    """In "Annual demand (kWh)" the name holds a part of the unit."""
    if unit == "mW or MW" and "MW" in header:
        return "MW"
    if unit not in _ENERGIES:
        return unit
    words = [word for word in words_of(header).split() if len(word) > 2]
    named = [name for name, of in _PERIODS.items() if any(re.fullmatch(of, w) for w in words)]
    # "Annual mean daily demand" is a day's.
    return f"{unit}/{named[0]}" if named else unit


def unknown_unit(header: str) -> str | None:
    """The text in a header's brackets that looks like a unit, but is not a known one."""
    for remark in map(str.strip, BRACKETS.findall(header[:200])):
        like = _LIKE_A_UNIT.fullmatch(remark) and not _REMARK.fullmatch(remark)
        parts = ratio.groups() if (ratio := _RATIO.fullmatch(remark.lower())) else ()
        is_ratio = any(unit_named(part) or _TIME.fullmatch(part) for part in parts)
        if like or is_ratio or any(map(_UNCONVERTED.fullmatch, (remark.lower(), *parts))):
            return str(remark)
    return None


def take_unit(words: str) -> tuple[str, str | None]:
    """The name and the unit in words such as "depth m" and "stage ft navd88"."""
    found = _UNIT.search(words)
    if not found:
        return words, None
    name = words[: found.start()].strip() or words[found.end() :].strip()
    return re.sub(r" (in|em|en)$", "", name), _unit(found)


def unit_in_remark(remark: str) -> str | None:
    """The unit in the text of brackets: "in feet" or "NAVD 88, ft", but not "draft 30 cm"."""
    for part in re.split(r"[;,](?!000)", remark):
        words = _DATUM.sub("datum", unit_words(part))
        for found in _UNIT.finditer(words):
            if not re.search(r"(?<!\S)\d+ $", words[: found.start()]):
                return _unit(found)
    return _ALONE.get(words_of(remark))


def units_among(words: str) -> Iterator[tuple[str, int, int]]:
    """Each unit that is spelled in `words`, with its start and end."""
    return ((_unit(found), *found.span()) for found in _UNIT.finditer(words))


def _unit(found: re.Match[str]) -> str:
    """With its multiplier, if it has one: "1000 cfs" is not cfs."""
    unit = next(unit for at, unit in enumerate(_SPELLINGS) if found[f"u{at}"])
    return " ".join(filter(None, (found["before"], unit, found["after"])))
