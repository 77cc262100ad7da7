"""What a column's header says: the role it plays, and its unit."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from hkgis.tables.cells import words_of
from hkgis.tables.quantities import QUANTITIES
from hkgis.tables.unit_names import BRACKETS, take_unit, unit_in_remark, unit_words, with_period

_LONGITUDE = "longitude, lon, long, lng, longitud, langengrad"
_LATITUDE = "latitude, lat, latitud, breitengrad"
_EASTING = "x, easting, east, este, leste, utm x, utm e, coord x, coordenada x, point x, e"
_EASTING += ", est, ost, rechtswert, ostwert"
_NORTHING = "y, northing, north, norte, utm y, utm n, coord y, coordenada y, point y, n"
_NORTHING += ", nord, hochwert, nordwert"

# English, Portuguese, Spanish, French and German. Where a table has several, the earlier name wins.
_NAMES = {
    "x": f"{_EASTING}, {_LONGITUDE}",
    "y": f"{_NORTHING}, {_LATITUDE}",
    "easting": _EASTING,
    "northing": _NORTHING,
    "longitude": _LONGITUDE,
    "latitude": _LATITUDE,
    "time": "datetime, date time, timestamp, data hora, data e hora, fecha hora, fecha y hora, "
    "date heure, zeitstempel, zeitpunkt, date, data, fecha, datum, date obs, date obs elab, "
    "yyyy mm dd, time, day, dia, jour, tempo, tiempo, zeit",
    "clock": "time, hora, horario, hour, hr, heure, uhrzeit, zeit, stunde, hh mm, hh mm ss, "
    "time of day, hora medicao",
    "minute": "minute, minuto",
    "year": "year, ano, anio, agno, annee, an, jahr, yr, yyyy, aaaa, jjjj",
    "month": "month, mes, mois, monat, mm, mo",
    "day": "day, dia, jour, tag, dd, jj, tt, dy",
}
ROLES = {role: tuple(names.split(", ")) for role, names in _NAMES.items()}
ROLES |= {name: quantity.headers for name, quantity in QUANTITIES.items()}
_KNOWN = {name for role, names in ROLES.items() if role != "number" for name in names}

# A header with one of these is about the quantity, and is not the quantity itself.
_ABOUT = re.compile(
    r"\b(std|sd|sigma|err|erro|error|unc|uncertainty|flag|code|cd|qual\w*|status|symbol|max\w*"
    r"|min\w*|id|source|dir\w*|transducer|sensor|offset|zone|type|units?"
    r"|anomal\w+|index|ratio|change|diff\w*|rank|count|flow angle)\b"
)
# These say how or where it was taken, and leave it the same quantity.
_QUALIFIER = re.compile(
    r"\b(?:mean|average|avg|med[ie][ao]s?|moyen(?:ne)?|daily|diari[ao]s?|journalier|monthly|mensual"
    r"|mensal|ann?ual|annuel(?:le)?|yearly|mensuel(?:le)?|p[eo]r (?:day|month|year|dia|mes|ano)"
    r"|hourly|horari[ao]|instant\w*|total|corr[ei]\w*|corr|adjusted|measured|medid[ao]"
    r"|obs\w*|recorded|final|raw|value|valor|reading|river|rio|stream|water|agua|air|ar|aire"
    r"|promedio|mittler\w+|mesure|gauged|natural|sonar|echo|electric\w*|output|length|[ad]c|eau|d"
    r"|d[aeo]l?|of|\d+)\b|\b(?:at|em|en|near)\b.*"
)
# Words for the coordinate system or datum, as in x_utm, Lon_WGS84 and Z_NAVD88.
_SYSTEM = re.compile(
    r"(?:\b|(?<=^[xyz])|(?<=^lon)|(?<=^lat))"
    r"(?:utm|wgs|sirgas|etrs|nad|sad|gda|mga|navd|ngvd|epsg|lambert|l93|lv|gk|osgb|bng|gps|gnss"
    r"|coord[a-z]*|koord[a-z]*|pos|position|proj|local|geo|dd|dec|decimal)"
    r"(?: ?(?:zone )?\d+[a-z]?)*\b"
)


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str | None]:
    """The name in plain words, and the unit that goes with it, if any."""
    words = unit_words(BRACKETS.sub(" ", header[:200]))
    for remark in BRACKETS.findall(header[:200]):
        if unit := unit_in_remark(remark):
            return words, with_period(unit, header)
    if words in ROLES["time"] + ROLES["clock"]:  # the mm of hh:mm is not millimetres
        return words, None
    name, unit = take_unit(words)
    return name, unit and with_period(unit, header)


def matching(
    headers: Sequence[str], names: Iterable[str], fits: Callable[[str], bool] = bool
) -> list[str]:
    """The headers that best match `names`. More than one means that the table is ambiguous.

    One that only holds a name among other words, as "fuel used" does, counts only if it `fits`.
    """
    wanted = [words_of(name) for name in names]
    stems = {header: split_header(header)[0] for header in headers}
    # "Mean daily discharge", but not "discharge flag", nor "bed level" for a water level.
    longer = [
        header
        for header, stem in stems.items()
        if stem not in _KNOWN
        and not _ABOUT.search(stem)
        and any(len(name) > 3 and f" {name} " in f" {stem} " for name in wanted)
    ]
    for name in wanted:
        joined = name.replace(" ", "")
        if found := [
            header
            for header, stem in stems.items()
            if joined in (stem.replace(" ", ""), words_of(header).replace(" ", ""))
        ]:
            # Beside a "corrected depth", z may as well be the height of the antenna.
            return found + longer if name in ("z", "h") else found
    for name in wanted:
        if found := [header for header, stem in stems.items() if _without_system(stem) == name]:
            return found + longer if name in ("z", "h") else found
    return [header for header in longer if fits(header)]


def is_plainly(header: str, names: Sequence[str]) -> bool:
    """Whether it is one of `names`, apart from words on how or where it was measured."""
    plain = " ".join(_QUALIFIER.sub("", split_header(header)[0]).split())
    return bool(matching([header], names, lambda _: False)) or plain in map(words_of, names)


def is_known(header: str) -> bool:
    stem = split_header(header)[0]
    return stem in _KNOWN or _without_system(stem) in _KNOWN


def _without_system(stem: str) -> str:
    return " ".join(_SYSTEM.sub("", stem).split())
