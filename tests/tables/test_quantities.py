"""Every quantity, in every unit, in each place where a file can state one.

The cases are made from `QUANTITIES`, so a new quantity or unit is tried without a line here.
"""

import numpy as np
import pytest

from hkgis.errors import InputError
from hkgis.tables import DIMENSIONS, QUANTITIES, TableFormat, columns_read, read_table
from hkgis.tables.dimensions import ZERO_OF
from hkgis.tables.headers import split_header

MEASURED = [quantity for quantity in QUANTITIES.values() if quantity.dimension]
# The lines above the rows, and a row. Beside the quantity stands a column of text.
PLACES = {
    "in round brackets": ("place,{header} ({unit})", "{place},{value}"),
    "in square brackets": ("place,{header} [{unit}]", "{place},{value}"),
    "after the name": ("place,{header}_{unit}", "{place},{value}"),
    "under the header": ("place,{header}\n,{unit}", "{place},{value}"),
    "beside the numbers": ("place,year,{header}", "{place},2020,{value} {unit}"),
    "in a column of units": ("place,{header},unit", "{place},{value},{unit}"),
    "in a note on it": ("# {header} in {unit}\nplace,{header}", "{place},{value}"),
    "in a note on nothing": ("# Units: {unit}\nplace,{header}", "{place},{value}"),
}


def table_of(path, text, **format):
    path.write_text(text + "\n", encoding="utf-8")
    return read_table(path, format=TableFormat(**format))


def read(path, quantity, place, unit, values, **format):
    top, row = PLACES[place]
    rows = [
        row.format(place=name, value=f"{value:.12f}", unit=unit)
        for name, value in zip(("here", "there", "yonder"), values, strict=True)
    ]
    header = next(name for name in quantity.headers if not split_header(name)[1])
    top = top.format(header=header, unit=unit)
    table = table_of(path, "\n".join([top, *rows]), **format)
    return table.converted(table.column(quantity.name), quantity.name)


def written(quantity, unit):
    """Three credible values, the same in `unit`, and whether that is an amount."""
    values = np.array([0.11, 0.23, 0.37]) * quantity.span[1]
    sizes = DIMENSIONS[quantity.dimension]
    size = sizes.get(unit) or DIMENSIONS[quantity.amount][unit]
    return values, (values - ZERO_OF.get(unit, 0)) / size, unit not in sizes


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("quantity", MEASURED, ids=lambda quantity: quantity.name)
def test_each_unit_is_converted_and_one_of_another_dimension_is_refused(tmp_path, quantity, place):
    path, wrong = tmp_path / "table.csv", []
    for unit in quantity.units:
        values, in_file, is_amount = written(quantity, unit)
        try:
            found = read(path, quantity, place, unit, in_file)
        except InputError as error:
            wrong.append((unit, str(error)))
            continue
        if not (np.allclose(found.values, values) and found.is_amount == is_amount):
            wrong.append((unit, found))
    for unit in {next(iter(units)) for units in DIMENSIONS.values()}:
        is_label = place == "after the name" and unit in ("A", "V")  # as in depth_A and depth_B
        if not (quantity.takes(unit) or is_label):
            try:
                wrong.append((unit, read(path, quantity, place, unit, [1.1, 2.3, 3.7])))
            except InputError as error:
                if unit not in str(error):
                    wrong.append((unit, str(error)))
    assert wrong == []


@pytest.mark.parametrize("quantity", MEASURED, ids=lambda quantity: quantity.name)
def test_the_users_unit_overrules_the_files(tmp_path, quantity):
    for unit in quantity.units:
        values, in_file, _ = written(quantity, unit)
        for units in (unit, {quantity.name: unit}):
            found = read(
                tmp_path / "table.csv", quantity, "in round brackets", "psi", in_file, units=units
            )
            assert found.values == pytest.approx(values), unit


@pytest.mark.parametrize("quantity", MEASURED, ids=lambda quantity: quantity.name)
@pytest.mark.parametrize("unit", ["cubits", "kg/s", "hPa"])
def test_an_unknown_unit_is_refused_by_name(tmp_path, quantity, unit):
    for place in ("in round brackets", "in a column of units"):
        with pytest.raises(InputError, match=unit):
            read(tmp_path / "table.csv", quantity, place, unit, [1.1, 2.3, 3.7])


@pytest.mark.parametrize(
    ("quantity", "header", "value", "expected"),
    [  # By the units' definitions.
        ("depth", "Depth (feet)", 10, 3.048),
        ("width", "Width km", 1.5, 1500),
        ("discharge", "Flow (ML/day)", 86.4, 1),
        ("speed", "Speed (knots)", 3.6, 1.852),
        ("load", "Load (MW)", 0.2, 200),
        ("load", "Consumo (kWh/día)", 48, 2),
        ("daily_energy", "Demand (kWh/year)", 7300, 20),
        ("daily_energy", "Annual demand (MWh)", 7.3, 20),
        ("daily_energy", "Consumo mensal kWh", 365, 12),
        ("daily_energy", "daily_kwh", 30, 30),
        ("irradiance", "GHI (kW-hr/m^2/day)", 4.8, 200),
        ("irradiance", "Radiación (MJ/m²/día)", 17.28, 200),
        ("air_temperature", "Temp (°F)", 50, 10),
        ("air_temperature", "temp_c", 21, 21),
        ("air_temperature", "T2M [K]", 300, 26.85),
        ("fuel_price", "Diesel (R$/L)", 6.5, 6.5),
        ("fuel_price", "Fuel price ($/gal)", 3.785411784, 1),
        ("depth", "Profundidad (mts)", 2, 2),
        ("depth", "Tiefe (unter MW) [cm]", 200, 2),
        ("chord", "Chord (c)", 0.2, 0.2),
        ("current", "Corrente_mA", 200, 0.2),
        ("rpm", "RPM (rev/min)", 200, 200),
        ("twist", "Twist (rad)", np.pi / 6, 30),
    ],
)
def test_units_as_people_write_them(tmp_path, quantity, header, value, expected):
    table = table_of(tmp_path / "table.csv", f"place,{header}\nhere,{value}")
    assert table.measure(header, quantity) == pytest.approx([expected])


@pytest.mark.parametrize(
    "remark",
    [
        "corrected",
        "NAVD88",
        "echo sounder",
        "soundings",
        "avg",
        "links",
        "brutos",
        "u/s",
        "sonar/GPS",
    ],
)
def test_a_remark_in_brackets_is_no_unit(tmp_path, remark):
    table = table_of(tmp_path / "table.csv", f"place,Depth ({remark})\nhere,2.5")
    assert table.measure(table.column("depth"), "depth") == [2.5]


@pytest.mark.parametrize(
    ("quantity", "header", "is_taken"),
    [
        ("fuel_price", "Fuel delivered (USD/L)", True),
        ("fuel_price", "Fuel used (litres/day)", False),
        ("fuel_price", "Fuel used", False),
        ("discharge", "Mean daily discharge", True),
        ("discharge", "Discharge at Óbidos", True),
        ("discharge", "Flow speed (m/s)", False),
        ("discharge", "Flow speed", False),
        ("discharge", "Flow angle", False),
        ("households", "kWh for households", False),
    ],
)
def test_a_loose_header_needs_a_unit_that_fits(tmp_path, quantity, header, is_taken):
    table = table_of(tmp_path / "table.csv", f"place,{header}\nhere,2.5")
    assert table.column(quantity, required=False) == (header if is_taken else None)


@pytest.mark.parametrize("header", ["Thames flow", "flow_A"])
def test_a_loose_header_with_no_unit_is_told_of_and_keeps_its_place(tmp_path, header):
    table = table_of(tmp_path / "table.csv", f"place,{header},Qturb (m3/s)\nhere,120,3")
    assert table.column("discharge") == header
    assert [told.code for told in table.all_warnings] == ["column_guessed"]


@pytest.mark.parametrize(
    ("values", "gaps"),
    [
        ([48, 52, 99999.999, 50], 1),
        ([48, 999, 50, 999], 2),
        ([8000, 9999, 12000, 11000], 0),
        ([900, 999, 950, 700], 0),
        ([150000, 9999, 120000, 180000], 1),
        ([10, 99.9, 30, 20], 0),
        ([16, 125, 999], 0),
        ([2.5, 99.9, 3.1, 4], 1),
        ([48, -99.9, 50, 52], 1),
    ],
)
def test_nines_are_a_gap_only_far_from_all_else(tmp_path, values, gaps):
    rows = "\n".join(f"here,{value}" for value in values)
    table = table_of(tmp_path / "table.csv", f"place,flow (m3/s)\n{rows}")
    assert np.isnan(table.measure("flow (m3/s)", "discharge")).sum() == gaps
    assert [told.code for told in table.all_warnings] == ["gap_code_assumed"] * bool(gaps)


def test_what_was_read_is_noted_with_the_files_unit_and_converted_figures(tmp_path):
    table = table_of(tmp_path / "table.csv", "place,Depth (cm)\na,100\nb,\nc,150\nd,350")
    with columns_read() as outer, columns_read() as inner:
        table.measure("Depth (cm)", "depth")
        table.measure("Depth (cm)", "depth")
    (read,) = inner
    assert outer == inner
    assert (read.column, read.quantity, read.unit, read.rows) == ("Depth (cm)", "depth", "cm", 3)
    assert (read.least, read.mean, read.most) == pytest.approx((1, 2, 3.5))
