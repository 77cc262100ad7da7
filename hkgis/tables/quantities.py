"""What a column of numbers can hold. No reader gets numbers without naming one of these."""

import re
from dataclasses import dataclass
from math import inf
from typing import Literal

from hkgis.tables.cells import words_of
from hkgis.tables.dimensions import DIMENSIONS, unit_of


@dataclass(frozen=True)
class Quantity:
    """One kind of value, as it is headed in English, Portuguese, Spanish, French and German.

    `dimension` is None for a plain number, which is taken as written. `span` holds every credible
    value, in `unit`. `amount` is the dimension of what adds up in a step of time, as energy does
    for a load. `shared_time` is what rows with one time mean: the "same" value again, or parts
    whose "sum" or "mean" is wanted. Of several `headers` in one table, the earlier wins. `unlike`
    is a pattern for the words that show a header to mean something else, whatever else it says. It
    `needs_unit` if its name is often a word in the header of something else, as in "Fuel used".
    """

    name: str
    dimension: str | None
    names: str = ""
    span: tuple[float, float] = (-inf, inf)
    amount: str | None = None
    shared_time: Literal["same", "sum", "mean"] = "same"
    unlike: str = ""
    needs_unit: bool = False

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(self.names.split(", ")) if self.names else (self.name,)

    @property
    def unit(self) -> str:
        """The one that it is converted to."""
        return next(iter(self.units), "")

    @property
    def units(self) -> list[str]:
        return [*DIMENSIONS.get(self.dimension or "", ()), *DIMENSIONS.get(self.amount or "", ())]

    @property
    def in_words(self) -> str:
        return self.name.replace("_", " ")

    def is_unlike(self, header: str) -> bool:
        return bool(self.unlike and re.search(rf"\b(?:{self.unlike})\b", words_of(header)))

    def takes(self, unit: str | None) -> bool:
        return bool(unit_of(unit, self.dimension) or unit_of(unit, self.amount))


_ELEVATION = "elevation, elev, cota, elevacao, elevacion, altitude, altitud, cote, hohe"
_HEIGHTS = (-500.0, 6000.0)  # from the Dead Sea to above the highest rivers
_SPEEDS = (-10.0, 10.0)

_ALL = (
    Quantity(
        "depth",
        "length",
        "depth, water depth, profundidade, profundidad, profondeur, tiefe, wassertiefe, prof, "
        "calado, tirante, sounding, z, h",
        (-300.0, 300.0),  # Some echo sounders count downwards as negative.
    ),
    Quantity(
        "elevation",
        "length",
        "bed elevation, bed level, bed, bottom elevation, bottom, cota do fundo, sohlhohe, "
        f"{_ELEVATION}, height, z",
        _HEIGHTS,
    ),
    Quantity(
        "level",
        "length",
        "level, water level, stage, gage height, gauge height, water surface, "
        "water surface elevation, water level elevation, wse, wsel, wl, tailwater, nivel, "
        "nivel d agua, nivel de agua, nivel del agua, niveau, hauteur, wasserstand, pegelstand, "
        f"wasserspiegel, stan wody, vannstand, vattenstand, na, {_ELEVATION}, altura, height, h, z",
        _HEIGHTS,
    ),
    Quantity("width", "distance", "width, largura, ancho, anchura, largeur, breite", (0.0, 5e4)),
    Quantity(
        "area",
        "area",
        "area, wetted area, flow area, section area, cross section area, cross sectional area, "
        "area molhada, area mojada, area hidraulica, section mouillee, surface mouillee, "
        "querschnittsflache, flache",
        (0.0, 1e6),
        unlike="drain\\w*|catchment|basin|watershed|drenagem|drenaje|bacia|cuenca|bassin",
    ),
    Quantity("distance", "distance", "distance, chainage, distancia, entfernung", (-1e7, 1e7)),
    Quantity(
        "chainage",
        "distance",
        "chainage, river station, stationing, progressiva, progresiva, cadenamiento, estaca, "
        "kilometraje, chainage along, pk, stationierung, ch",
        (-1e7, 1e7),
    ),
    Quantity(
        "offset",
        "length",
        "offset, afastamento, desplazamiento, distancia al eje, distancia ao eixo, deport, "
        "achsabstand, abstand, across",
        (-5e4, 5e4),
    ),
    Quantity(
        "discharge",
        "discharge",
        "discharge, flow, streamflow, flow rate, vazao, vazoes, caudal, descarga, gasto, debit, "
        "abfluss, durchfluss, q, outflow, release, defluencia, vazao defluente, portata, afvoer, "
        "przepływ, przeplyw, prutok, vannføring, vannforing, vattenforing, virtaama",
        (-1e5, 4e5),  # The Amazon's floods are within it.
    ),
    Quantity(
        "speed",
        "speed",
        "speed, velocity, velocidade, velocidad, rapidez, vitesse, geschwindigkeit, "
        "fliessgeschwindigkeit, vel, magnitude",
        _SPEEDS,
    ),
    Quantity(
        "u",
        "speed",
        "u, u east, east velocity, velocity east, velocity x, vel x, vel e, vx, ve, ux, "
        "velocidade leste, velocidade x, velocidad este, velocidad x, vitesse est, dav east",
        _SPEEDS,
    ),
    Quantity(
        "v",
        "speed",
        "v, v north, north velocity, velocity north, velocity y, vel y, vel n, vy, vn, uy, "
        "velocidade norte, velocidade y, velocidad norte, velocidad y, vitesse nord, dav north",
        _SPEEDS,
    ),
    Quantity(
        "exceedance",
        None,
        "exceedance, exceedence, exceeded, permanencia, excedencia, probability, probabilidade, "
        "probabilidad, percent, duration, duracao, duracion, p",
    ),
    Quantity(
        "load",
        "mean power",
        "load, demand, carga, demanda, power, potencia, consumption, consumo, energy, energia, "
        "import, usage, verbrauch, consommation, kw, kwh",
        (0.0, 1e5),
        amount="energy",
        shared_time="sum",
        unlike="export\\w*|reactive|reativa|reactiva|power factor|price|cost",
        needs_unit=True,
    ),
    Quantity(
        "irradiance",
        "irradiance",
        "ghi, global horizontal irradiance, global horizontal radiation, global radiation, "
        "radiacao global, radiacion global, rayonnement global, globalstrahlung, irradiance, "
        "irradiancia, irradiation, allsky sfc sw dwn, g h, shortwave radiation, solar radiation, "
        "ssrd, radiation, radiacao, radiacion, sun",
        (-50.0, 1500.0),
        amount="irradiation",
        unlike="diffuse|difusa|dhi|dni|beam|direc?ta?|tilted|inclinad[ao]|poa|gti|g i|net"
        "|longwave|clear sky|extraterrestrial|uv",
        needs_unit=True,
        shared_time="mean",
    ),
    Quantity(
        "air_temperature",
        "temperature",
        "air temperature, dry bulb, dry bulb temperature, temperatura do ar bulbo seco horaria, "
        "temperatura do ar, temperatura del aire, lufttemperatur, temp air, air temp, t2m, "
        "temperature 2m, temp ins, ambient temperature, temperature, temperatura, temp",
        (-70.0, 60.0),
        unlike="dew|orvalho|rocio|wet bulb|module|panel|cell|soil|water",
        shared_time="mean",
    ),
    Quantity(
        "daily_energy",
        "energy in a period",
        "daily kwh, kwh per day, kwh day, kwh dia, daily, load, demand, demanda, consumption, "
        "consumo, consommation, verbrauch, carga, energy, energia, kwh",
        (0.0, 1e6),
        unlike="(?:p[aeo]r|pro|je|kwh|wh|day|dia|jour|tag|month|mes|mois|monat|year|yr|ano|an"
        "|jahr) (?:household|hh|home|house|family|familia|hogar|domicilio|vivienda|casa|uc|menage"
        "|foyer|haushalt|capita|person\\w*|pessoa|hab|habitante?|einwohner|kopf|customer|cliente?"
        "|usuario|connection)"
        "|solar|pv|fuel|price|cost|tariff",
        needs_unit=True,
    ),
    Quantity(
        "fuel_price",
        "price of fuel",
        "fuel per litre, fuel per liter, fuel price, diesel price, price of fuel, price of diesel, "
        "preco do diesel, preco diesel, precio del diesel, precio diesel, fuel, diesel, "
        "combustivel, combustible",
        (0.0, 1e6),  # in any currency
        needs_unit=True,
    ),
    Quantity(
        "households",
        None,
        "households, homes, houses, domicilios, familias, hogares, viviendas, menages, foyers, "
        "haushalte",
        (0.0, 1e6),
    ),
    Quantity("power", "power", "power, potencia, output, p", (-1e7, 1e7)),
    Quantity(
        "rating",
        "power",
        "rated power, rated, rating, potencia nominal, puissance nominale, nennleistung",
        (0.0, 2e6),
        unlike="speed|velocity|rpm|voltage|current|torque|density",
        needs_unit=True,
    ),
    Quantity(
        "diameter",
        "length",
        "diameter, rotor diameter, diametro, diametre, durchmesser, diam",
        (0.0, 50.0),
        unlike="hub|cable|pile",
    ),
    Quantity(
        "hub_height",
        "length",
        "hub height, altura do cubo, altura del buje, hauteur du moyeu, nabenhohe",
        (0.0, 100.0),
    ),
    Quantity("tsr", None, "tsr, mean tsr, tip speed ratio, lambda, λ"),
    Quantity("cp", None, "cp, mean cp, c p, power coefficient, coeficiente de potencia"),
    Quantity(
        "ct",
        None,
        "ct, mean ct, c t, thrust coefficient, coeficiente de empuxo, coeficiente de empuje",
    ),
    Quantity(
        "alpha",
        "angle",
        "alpha, alfa, α, aoa, angle of attack, angulo de ataque, angle, angulo",
        (-360.0, 360.0),
    ),
    Quantity("cl", None, "cl, c l, lift, lift coefficient, sustentacao, sustentacion"),
    Quantity("cd", None, "cd, c d, drag, drag coefficient, arrasto, arrastre"),
    Quantity("radius", "length", "radius, raio, radio, r", (0.0, 50.0)),
    Quantity("chord", "length", "chord, corda, cuerda, c", (0.0, 20.0)),
    Quantity("twist", "angle", "twist, pitch, torcao, torsion, passo, paso", (-360.0, 360.0)),
    Quantity("rpm", "rotation", "rpm", (-1e5, 1e5)),
    Quantity("current", "current", "current, amps, amperes, corrente, corriente, i", (-1e4, 1e4)),
    Quantity("voltage", "voltage", "voltage, volts, tensao, voltaje, tension", (-1e5, 1e5)),
    Quantity("coordinate", None),  # in the unit of its coordinate system
    Quantity("number", None),  # a count, a year, a code, a price or a ratio
)
QUANTITIES = {quantity.name: quantity for quantity in _ALL}
