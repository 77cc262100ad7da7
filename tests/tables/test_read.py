"""However a table was saved, it gives the same values."""

import datetime as dt
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.errors import InputError
from hkgis.tables import TableFormat, read_table
from tests.tables.damage import damaged, read_or_refuse

CLEAN = "x,y,depth\n647341.5,4185699,0.61\n647342,4185700.25,1.234\n647343,4185701,12\n"
VALUES = [[647341.5, 4185699, 0.61], [647342, 4185700.25, 1.234], [647343, 4185701, 12]]
BODY = CLEAN.partition("\n")[2]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def table_of(tmp_path, text, **format):
    path = tmp_path / "table.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_table(path, format=TableFormat(**format))


def xyz(table):
    return np.column_stack(
        [table.measure(table.column(role), "number") for role in ("x", "y", "depth")]
    )


def with_column(header, cell, text=CLEAN, mark=","):
    lines = text.splitlines()
    return "\n".join([header + mark + lines[0], *(cell + mark + line for line in lines[1:])])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SAVED = {
    "clean": CLEAN,
    "semicolons and decimal commas": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": SEMICOLONS.replace(";", " "),
    "spaces and units": "x (m) y (m) depth (m)\n" + BODY.replace(",", " "),
    "aligning tabs": CLEAN.replace(",", "\t").replace("647342\t", "647342\t\t"),
    "comma and space": with_column("name", "line 5", CLEAN.replace(",", ", "), ", "),
    "tabs and spaced text": with_column("name", "Line 3 of 12", CLEAN.replace(",", "\t"), "\t"),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) for line in SEMICOLONS.splitlines()
    ),
    "thousands points": SEMICOLONS.replace("6473", "647.3").replace("4185", "4.185."),
    "thousands commas": CLEAN.replace(",", "\t").replace("6473", "647,3").replace("4185", "4,185,"),
    "thousands spaces": SEMICOLONS.replace("6473", "647\u00a03").replace("4185", "4 185 "),
    "exponents": CLEAN.replace("0.61", "6.1E-01").replace(",12\n", ",1.2D+01\n"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "latin-1": ("Batimetria do São João\n" + SEMICOLONS).encode("latin-1"),
    "titles": "sep=,\nSurvey of 2020,,\nStation,12345,\nDate,2020-04-03,\n,,\n" + CLEAN,
    "a small table above": "lat,lon,height\n-23.5,-45.1,680\n\n" + CLEAN,
    "a stray quote in the title": 'Sounder with a 6" horn\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "row of units": "x,y,depth\nm,m,(m)\n" + BODY,
    "footer": CLEAN + "\nSource: our own survey\n3 rows\n",
    "header again": CLEAN.replace("\n647343", "\nx,y,depth\n647343"),
    "commented header": "# exported today\n# x y depth\n" + BODY.replace(",", " "),
    "capitals": CLEAN.upper(),
    "portuguese": "Leste (m),Norte (m),Profundidade (m)\n" + BODY,
    "spanish": "ESTE,NORTE,Profundidad_m\n" + BODY,
    "longer names": "UTM_X,UTM_Y,Corrected water depth [m]\n" + BODY,
    "french": "Est,Nord,Profondeur\n" + BODY,
    "german": "Rechtswert,Hochwert,Tiefe\n" + BODY,
    "names with their system": "x_utm,Y_UTM23S,Z_NAVD88\n" + BODY,
    "names after their system": "GPS_Easting,ycoord,depth\n" + BODY,
    "numbered bins": "x,y,depth,1,2,3,4\n" + BODY.replace("\n", ",0.1,0.2,0.3,0.4\n"),
    "line break in a header": 'x,y,"depth\n(m)"\n' + BODY,
    "line break in a note": with_column("note", '"two\nlines, 3"'),
    "ditto marks": CLEAN.replace("\n", ',5"\n').replace('depth,5"', "depth,horn"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "an unnamed index": with_column("", "0"),
    "units beside the numbers": "x,y,depth\n" + BODY.replace("\n", " m\n"),
    "each line one cell": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "spaces, date and time": with_column(
        "date time", "2020-01-01 14:30", CLEAN.replace(",", " "), " "
    ),
    "no header": BODY.replace(",", " "),
    "workbook": workbook(Notes=[["Read me"]], Data=[["Survey"], [], ["X", "Y", "Depth"], *VALUES]),
    "workbook of text": workbook(Data=[line.split(";") for line in SEMICOLONS.splitlines()]),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_of_saving_changes_nothing(tmp_path, way):
    assert xyz(table_of(tmp_path, SAVED[way])).tolist() == VALUES


@given(
    cents=st.lists(st.tuples(*[st.integers(-(10**9), 10**9)] * 3), min_size=1, max_size=8),
    marks=st.sampled_from([",.", ";,", ";,.", ";, ", "\t.,", "\t,.", " .", " ,", "|.'"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_numbers_come_back(tmp_path, cents, marks, encoding):
    values = np.array(cents) / 100 + 0.0001
    spelling = str.maketrans({".": marks[1], ",": marks[2:] or None})
    rows = [[f"{value:,.4f}".translate(spelling) for value in row] for row in values]
    text = "\n".join(marks[0].join(row) for row in [["x", "y", "depth"], *rows])
    np.testing.assert_allclose(xyz(table_of(tmp_path, text.encode(encoding))), values, atol=1e-6)


@pytest.mark.parametrize("mark", ".,")
def test_an_ambiguous_mark_needs_decimal(tmp_path, mark):
    text = f"date;q\n2020-01-01;987\n2020-01-02;1{mark}234\n"
    with pytest.raises(InputError, match=r'line 3.*"1.234".*decimal = "\."'):
        table_of(tmp_path, text).measure("q", "number")
    other = "," if mark == "." else "."
    assert table_of(tmp_path, text, decimal=mark).measure("q", "number")[1] == 1.234
    assert table_of(tmp_path, text, decimal=other).measure("q", "number")[1] == 1234


def test_other_columns_settle_the_mark(tmp_path):
    assert table_of(tmp_path, "h;q\n0,5;1.234\n").measure("q", "number")[0] == 1234


def test_decimal_must_agree_with_the_column(tmp_path):
    with pytest.raises(InputError, match="disagrees"):
        table_of(tmp_path, "h;q\n1;0.5\n2;1.234\n", decimal=",").measure("q", "number")


def test_a_workbooks_own_numbers_ignore_decimal(tmp_path):
    table = table_of(tmp_path, workbook(A=[["h", "q"], [1, 1.234], [2, "1.234"]]), decimal=",")
    assert table.measure("q", "number").tolist() == [1.234, 1234]


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 2 has 5 cells.*semicolons"):
        table_of(tmp_path, SEMICOLONS.replace(";", ","))


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "-", "NaN", "#DIV/0!", "s/d", "-9999"])
def test_rows_with_gaps_are_counted(tmp_path, gap):
    table = table_of(tmp_path, CLEAN.replace("1.234", gap))
    keep, warnings = table.complete(xyz(table))
    assert keep.tolist() == [True, False, True]
    assert "1 of 3 rows" in warnings[0] and "line 3" in warnings[0]


def test_a_short_row_between_spaces_is_not_shifted(tmp_path):
    table = table_of(tmp_path, "x y depth\n1 2 3\n4 6\n7 8 9\n")
    assert np.isnan(xyz(table)[1]).all()


@pytest.mark.parametrize("extra", ["Mean,647342,4185700,4.6", "#A,647342,4185700,4.6"])
def test_totals_and_comments_are_counted_and_left_out(tmp_path, extra):
    table = table_of(tmp_path, with_column("line", "A") + "\n" + extra)
    assert xyz(table).tolist() == VALUES
    assert "1 row" in table.complete()[1][0]


@pytest.mark.parametrize(("cell", "line"), [("0.61", 2), ("1.234", 3), (",12\n", 4)])
def test_a_slip_names_its_line(tmp_path, cell, line):
    slip = ",1O5\n" if "," in cell else "1O5"
    with pytest.raises(InputError, match=f'line {line}, column "depth": "1O5" is not a number'):
        xyz(table_of(tmp_path, CLEAN.replace(cell, slip)))


def test_a_slip_in_the_first_row_without_a_header(tmp_path):
    with pytest.raises(InputError, match="line 1"):
        table_of(tmp_path, "1,abc\n2,5\n3,6\n").measure("2", "number")


def test_a_second_table_is_not_read_as_more_rows(tmp_path):
    with pytest.raises(InputError, match="line 5: a second table"):
        table_of(tmp_path, CLEAN + "y,x,level\n" + BODY)


def test_columns_are_named_by_header_or_position(tmp_path):
    table = table_of(tmp_path, "A,B,Fundo\n" + BODY)
    assert table.column("depth", name="fundo") == table.column("depth", name=3) == "Fundo"
    assert table.column("depth", aliases=["fundo"]) == "Fundo"
    assert table.column("depth", required=False) is None
    with pytest.raises(InputError, match=r'"A", "B", "Fundo".*columns'):
        table.column("depth")


@pytest.mark.parametrize("header", ["depth_m,depth_ft", "depth,depth", "raw depth,new depth"])
def test_two_columns_for_one_role_are_refused(tmp_path, header):
    with pytest.raises(InputError, match=r"could each be the depth.*columns"):
        table_of(tmp_path, f"{header}\n1,2\n").column("depth")


@pytest.mark.parametrize("header", ["bed level", "level_std", "level flag"])
def test_a_related_header_is_not_the_role(tmp_path, header):
    assert table_of(tmp_path, f"x,{header}\n1,2\n").column("level", required=False) is None


def test_four_columns_without_a_header_are_not_guessed(tmp_path):
    with pytest.raises(InputError, match="no header"):
        table_of(tmp_path, "1 20 30 4\n2 21 31 5\n").column("x")


@pytest.mark.parametrize(
    ("header", "quantity", "factor"),
    [
        ("depth_ft", "elevation", 0.3048),
        ("Stage (ft, NAVD88)", "elevation", 0.3048),
        ("Cota [cm]", "elevation", 0.01),
        ("Vazão (m³/s)", "discharge", 1),
        ("Discharge in cubic feet per second", "discharge", 0.028316846592),
        ("Q (L/s)", "discharge", 0.001),
        ("speed_cm_s", "speed", 0.01),
        ("DAVnorth_cmps", "speed", 0.01),
        ("vel_cms", "speed", 0.01),
        ("flow_cms", "discharge", 1),
        ("Débit (mètres cubes par seconde)", "discharge", 1),
        ("Flow (Megalitres/Day)", "discharge", 1 / 86.4),
        ("Q (mÂ³/s)", "discharge", 1),
        ("Power\n;kW", "power", 1000),
        ("Depth (in feet)", "elevation", 0.3048),
        ("Depth (200 kHz, ft)", "elevation", 0.3048),
        ("Stage (NAVD 88 ft)", "elevation", 0.3048),
        ("Depth (US feet)", "elevation", 1200 / 3937),
        ("Profundidade (centímetros)", "elevation", 0.01),
        ("Depth (draft 30 cm)", "elevation", 1),
        ("Depth (corrected w/ tide)", "elevation", 1),
        ("Discharge (daily mean, cfs)", "discharge", 0.028316846592),
        ("Flow (cu ft/sec)", "discharge", 0.028316846592),
        ("Q (m^3 s-1)", "discharge", 1),
        ("Vazão (m³/min)", "discharge", 1 / 60),
        ("Caudal (lt/seg)", "discharge", 0.001),
        ("Velocity (feet per second)", "speed", 0.3048),
        ("Velocidade (nós)", "speed", 1852 / 3600),
    ],
)
def test_the_headers_unit_is_used(tmp_path, header, quantity, factor):
    table = table_of(tmp_path, f"n;{header}\n1;10\n")
    assert table.measure(table.columns[1], quantity)[0] == pytest.approx(10 * factor)


def test_units_overrule_the_header_with_a_notice(tmp_path):
    table = table_of(tmp_path, "x,depth_ft\n1,10\n")
    assert table.measure("depth_ft", "elevation", units="us-ft")[0] == pytest.approx(3.048006096)
    assert table.complete()[1] == ()
    assert table.measure("depth_ft", "elevation", units="Metres")[0] == 10
    assert [(n.code, n.severity) for n in table.complete()[1]] == [("units_overrule_file", "grave")]


@pytest.mark.parametrize(
    "header",
    [
        *(
            "flow (acre-ft)",
            "Q (hm³/mês)",
            "flow_mm",
            "Q (l/s/km²)",
            "Q (m³/ano)",
            "Flow (1000 cfs)",
        ),
        *("Q (10³ m³/s)", "Q (m3/s x 100)", "flow_1000cfs", "Flow (thousands of cfs)"),
    ],
)
def test_a_foreign_unit_is_not_taken_for_si(tmp_path, header):
    with pytest.raises(InputError, match="not a unit of discharge"):
        table_of(tmp_path, f"n,{header}\n1,10\n").measure(header, "discharge")


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("# Depths in feet", 0.3048),
        ("Units: feet", 0.3048),
        ("Coordinates in metres and depths in feet", 0.3048),
        ("Horizontal units: feet\nVertical units: m", 1),
        ("Water level in m; depth (cm)", 0.01),
        ("Profondeurs en centimètres", 0.01),
        ("Einheit:,[dm],", 0.1),
        ("Depth survey at the foot of the dam, time as hh:mm", 1),
    ],
)
def test_a_unit_in_the_text_above_is_used(tmp_path, title, factor):
    table = table_of(tmp_path, f"{title}\n{CLEAN}")
    assert table.measure("depth", "elevation")[2] == pytest.approx(12 * factor)


@pytest.mark.parametrize(
    "title", ["Survey of 3 May (ft)", "Depth offset (ft): 1", "Depths in feet\nDepths in metres"]
)
def test_a_unit_that_may_be_for_something_else_is_asked_about(tmp_path, title):
    table = table_of(tmp_path, f"{title}\n{CLEAN}")
    with pytest.raises(InputError, match="mentions ft"):
        table.measure("depth", "elevation")
    assert table.measure("depth", "elevation", units="ft")[2] == pytest.approx(12 * 0.3048)


def test_a_column_of_units_serves_the_column_that_it_fits(tmp_path):
    table = table_of(tmp_path, "depth,speed,unit,speed_unit\n10,10,ft,cm/s\n10,10,m,knots\n")
    assert table.measure("depth", "elevation") == pytest.approx([3.048, 10])
    assert table.measure("speed", "speed") == pytest.approx([0.1, 18.52 / 3.6])


def test_speeds_that_cannot_be_metres_a_second_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"outside -10 to 10.* in m/s.*speed \(cm/s\)"):
        table_of(tmp_path, "x,speed\n1,95\n2,120\n").measure("speed", "speed")


@pytest.mark.parametrize(
    ("title", "gaps"),
    [("NODATA_value -7", 1), ("-7.0 = sem dados", 1), ("Missing: 12", 0), ("Offset -7", 0)],
)
def test_a_declared_gap_code(tmp_path, title, gaps):
    table = table_of(tmp_path, f"# {title}\n" + CLEAN.replace("0.61", "-7"))
    assert np.isnan(xyz(table)).sum() == gaps


@pytest.mark.parametrize("title", ["At the foot of the dam", "Depths in metres (to 2 cm)"])
def test_other_titles_leave_the_unit_alone(tmp_path, title):
    assert table_of(tmp_path, f"{title}\n{CLEAN}").measure("depth", "elevation")[2] == 12


def test_a_vague_header_does_not_beat_a_fuller_one(tmp_path):
    table = table_of(tmp_path, "x;y;Z;Profundidade corrigida\n1;2;31;4\n")
    with pytest.raises(InputError, match="could each be the depth"):
        table.column("depth")
    table = table_of(tmp_path, "x;y;elevation;water surface elevation\n1;2;31;35\n")
    assert table.column("level") == "water surface elevation"
    assert table.column("elevation") == "elevation"


def test_several_sheets_need_sheet(tmp_path):
    book = workbook(Old=[["x", "y"], [1, 2]], Março=[["x", "y"], [3, 4]])
    with pytest.raises(InputError, match='sheet to "Old" or "Março"'):
        table_of(tmp_path, book)
    assert table_of(tmp_path, book, sheet="marco").measure("x", "number").tolist() == [3]


def test_a_workbooks_dates_and_times(tmp_path):
    rows = [["Data", "Hora", "Q"], [dt.datetime(2020, 4, 3), dt.time(14, 30), 5]]
    table = table_of(tmp_path, workbook(A=rows))
    assert table.times(table.column("time"))[0] == np.datetime64("2020-04-03T14:30")


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr("hkgis.tables.read.MAX_ROWS", 3)
    with pytest.raises(InputError, match="more than 3 rows"):
        table_of(tmp_path, CLEAN)
    monkeypatch.setattr("hkgis.tables.workbook.MAX_UNPACKED_BYTES", 10**6)
    buffer = io.BytesIO(SAVED["workbook"])
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2 * 10**6))
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        table_of(tmp_path, buffer.getvalue())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"x,y\n", "no rows"),
        (b"\xd0\xcf\x11\xe0", "old Excel"),
        (b"II*\0\x08\0\0\0\x01", "not a text file"),
        (b"PK\x03\x04", "not a readable .xlsx"),
    ],
)
def test_what_is_not_a_table(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        table_of(tmp_path, data)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_table(tmp_path / "none.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


def test_an_aerodyn_polar(cases):
    table = read_table(cases / "rotors/bahaj/NACA_63815.dat")
    alpha = table.measure(table.column("alpha"), "number")
    assert (len(alpha), alpha[0], alpha[-1]) == (68, -180, 180)
    assert table.measure(table.column("cl"), "number")[1] == 0.5811


FILES = [data if isinstance(data, bytes) else data.encode() for data in SAVED.values()]


@settings(max_examples=400)
@given(st.sampled_from(FILES).flatmap(damaged))
@pytest.mark.slow
def test_damage_gives_a_table_or_our_own_error(tmp_path, data):
    values = read_or_refuse(lambda path: xyz(read_table(path)), tmp_path / "t.csv", data)
    assert values is None or not np.isinf(values).any()
