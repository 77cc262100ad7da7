import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.economics import Finance, price_design
from hkgis.errors import InputError
from hkgis.turbines import catalogue_names, load_airfoil, load_model, load_models
from hkgis.turbines.model import find_turbine_file
from hkgis.turbines.schema import TableFile
from tests.turbines.builders import LOSSLESS, PLAIN, damaged, model_from

CURVE = '[rotor]\ndiameter = 2.0\n[performance]\npower_curve = "curve.csv"\n'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cp = 0.4", "cp = 0.6", "Betz limit of 0.593"),
        ("cp = 0.4", "cp = 40", "40 % is 0.4"),
        ("cp = 0.4", "cp = 0.4\nct = 0.3", "more power than its thrust"),
        ("cp = 0.4", "cp = 0.4\npitch = 3", "exactly one of"),
        ("cp = 0.4", "cp = nan", "finite"),
        ("cp = 0.4", "cp = true", "valid number"),
        ("cp = 0.4", "cp = 0.4\ncut_in = 3", "cut-in speed"),
        ("cp = 0.4", "cp = 0.4\ncutin = 1", "performance.cutin. Did you mean cut_in"),
        ("cp = 0.4", "cp = 0.4\nlife_years = 9", "above the first table"),
        ("rated_speed = 2.0", "", "rated_speed or rated_kw"),
        ("rated_speed = 2.0", "rated_kw = 5000", "Is rated_kw in kW"),
        ("diameter = 2.0", "diameter = [1, 2]", "One price cannot be right for 2"),
        ("diameter = 2.0", 'diameter = 2\nkind = "gorlov"', "height"),
        ("price = 10000", "price = -1", "cannot be negative"),
        ("price = 10000", "price = 1\nopex = { oil = -1 }", "cost.opex.oil = -1: a cost cannot"),
        ("price = 10000", "price = 1\nopex_share = 2.5", "2.5 % is written 0.025"),
        ("price = 10000", "price = 1\nper_kw = 2", "keep one"),
        ("price = 10000", 'model = "crossflow"', "cross-flow rotors only"),
        ("[cost]", "[costs]", "Did you mean cost"),
        ("[cost]", "[drivetrain]\ngenerator = 90\n[cost]", "90 % is written 0.9"),
        ("[rotor]", "format = 2\n[rotor]", "reads format 1"),
        ("[rotor]", "[rotor", "is not valid TOML"),
    ],
)
def test_a_bad_file_is_refused_by_name_with_the_reason(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message) as error:
        model_from(tmp_path, PLAIN.replace(old, new))
    assert "mine.toml" in str(error.value)


def test_a_diffuser_may_pass_betz_but_only_by_its_own_area(tmp_path):
    ducted = PLAIN.replace("[performance]", "diffuser_ratio = 1.2\n[performance]")
    assert model_from(tmp_path, ducted.replace("0.4", "0.85")).design().cp == 0.85
    with pytest.raises(InputError, match=r"diffuser, 0\.853"):
        model_from(tmp_path, ducted.replace("0.4", "0.86"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_alike_however_it_was_saved(tmp_path, encoding):
    text = 'name = "Içá"' + PLAIN
    clean = model_from(tmp_path, text)
    (tmp_path / "other.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_model(tmp_path / "other.toml") == clean


def test_names(tmp_path):
    assert load_model("Generation 2").name == "generation-2"
    assert load_model("Solimões").name == "solimoes"
    assert len(load_models(["hydro-k", "HydroK"])) == 1
    with pytest.raises(InputError, match="Did you mean darrieus"):
        load_model("darius")
    with pytest.raises(InputError, match="does not exist"):
        load_model("absent.toml", folder=tmp_path)
    model_from(tmp_path, 'name = "axial"' + PLAIN)
    with pytest.raises(InputError, match="another turbine is called axial"):
        load_models(["axial", "mine.toml"], folder=tmp_path)


@pytest.mark.parametrize(
    "table",
    [
        "speed,power\n0.5,0\n1,0.5\n1.25,1\n1.5,1.5\n2,1.5\n3,0\n",
        "Potência (W);Velocidade (m/s)\n1500;2\n1500;1,5\n1000;1,25\n500;1\n",
        "V,P\n1,0.4\n1,0.6\n1.25,1\n1.5,1.5\n2,1.5\n",
        "speed_cm_s power_kw\n100 0.5\n125 1\n150 1.5\n200 1.5\n",
    ],
)
def test_a_makers_curve_in_any_dress(tmp_path, table):
    design = model_from(tmp_path, CURVE, curve=table).design()
    assert design.power([0.9, 1, 1.125, 2, 2.1]) == pytest.approx([0, 500, 750, 1500, 0])
    assert (design.rated_speed, design.rated_kw) == (1.5, 1.5)
    assert "gives no price" in design.warnings[-1]


def test_a_design_holds_the_table_that_it_read(tmp_path):
    before = model_from(tmp_path, CURVE, curve="speed,power\n1,0.5\n1.2,0.8\n").design()
    after = model_from(tmp_path, CURVE, curve="speed,power\n1,0.5\n1.2,0.9\n").design()
    assert before != after
    assert before.power(1.2) == pytest.approx(800)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("speed,power\n1,500\n1.2,800\n", 'power_units = "W"'),
        ("speed,power (W)\n1,0.5\n1.2,0.8\n", "far too little"),
        ("speed,power\n100,0.5\n120,0.8\n", "in m/s"),
        ("speed,power\n1,0\n2,0\n", "two or more speeds"),
        ("speed (m/min),power\n1,0.5\n1.2,0.8\n", "not a unit of speed"),
        ("speed,power (MW)\n1,0.5\n1.2,0.8\n", "not a unit of power"),
    ],
)
def test_a_curve_in_the_wrong_units_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        model_from(tmp_path, CURVE, curve=table)


def test_a_coarse_curve_is_warned_of_and_held_under_betz(tmp_path):
    design = model_from(tmp_path, CURVE, curve="speed,power\n0.5,0.08\n3,17\n").design()
    assert "no point between 0.5 and 3" in design.warnings[0]
    assert design.power(1) == pytest.approx(16 / 27 * 500 * np.pi)


def test_unusual_headers_can_be_named(tmp_path):
    text = CURVE + '[tables]\ncolumns = { speed = "Fluss", power = "Leistung" }\n'
    design = model_from(tmp_path, text, curve="Leistung,Fluss\n0.5,1\n0.8,1.2\n").design()
    assert design.power(1.1) == pytest.approx(650)


@pytest.mark.parametrize("form", ["shared", "own"])
def test_a_table_takes_the_keys_of_a_studys_tables(tmp_path, form):
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    for row in (["Fluss", "Leistung"], ["100", "500,000"], ["120", "800,000"]):
        (book["Curve"] if "Curve" in book else book.create_sheet("Curve")).append(row)
    book.save(tmp_path / "book.xlsx")
    keys = ['sheet = "Curve"', 'decimal = ","', 'date_order = "dmy"']
    keys += ['columns = {speed = "Fluss", power = 2}', 'units = {speed = "cm/s", power = "W"}']
    text = CURVE.replace("curve.csv", "book.xlsx") + "\n".join(["[tables]", *keys])
    if form == "own":
        text = CURVE.replace('"curve.csv"', f'{{path = "book.xlsx", {", ".join(keys)}}}')
    assert model_from(tmp_path, text).design().power(1.1) == pytest.approx(650)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CURVE + '[tables]\nsheet = "A"', "needs a workbook, which curve.csv is not"),
        (CURVE + "[tables]\ncolumns = {rpm = 1}", "takes speed, power, ct, but not rpm"),
        (CURVE + '[tables]\nunits = {speed = "kW"}', "not a unit of speed"),
        (CURVE + '[tables]\nunits = "ft"', "fits none of"),
        (CURVE.replace('"curve.csv"', '{path = "curve.csv", shet = "A"}'), "Did you mean sheet"),
        (CURVE + 'sheet = "A"', r"It belongs under \[tables\]"),
        (PLAIN + '\n[tables]\ndecimal = ","', "names none"),
    ],
)
def test_a_key_that_no_table_can_honour_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        model_from(tmp_path, text, curve="speed,power\n1,0.5\n1.2,0.8\n")


def test_a_polar_takes_keys_of_its_own(tmp_path):
    angles = np.radians([-4, 0, 4, 8, 12])
    rows = "".join(f"{angle},{2 * np.pi * angle},0.01\n" for angle in angles)
    (tmp_path / "plate.csv").write_text(f"Winkel,ca,cw\n{rows}")
    file = TableFile(path="plate.csv", columns={"alpha": "Winkel", "cl": 2, "cd": 3}, units="rad")
    lift, _ = load_airfoil([file], folder=tmp_path).coefficients(np.array([4.0]), np.array([1e6]))
    assert lift == pytest.approx(2 * np.pi * np.radians(4), rel=0.01)


def test_the_measured_rm2_model_runs_at_its_peak(tmp_path, cases):
    table = (cases / "rotors" / "rm2" / "Perf-1.2.csv").as_posix()
    text = (
        '[rotor]\nkind = "darrieus"\ndiameter = 1.075\nheight = 0.807\n'
        f"[performance]\ncp_curve = '{table}'\nrated_speed = 2\n{LOSSLESS}"
    )
    design = model_from(tmp_path, text).design()
    assert (design.cp, design.tip_speed_ratio) == pytest.approx((0.370, 3.1), abs=0.001)
    assert design.ct == pytest.approx(0.835, abs=0.001)
    assert design.power(1.2) == pytest.approx(0.370 * 500 * 1.075 * 0.807 * 1.2**3, rel=0.002)


def test_the_tanana_power_curve_reads_as_it_is(tmp_path, cases):
    table = (cases / "tanana" / "tanana_VP_curve.csv").as_posix()
    design = model_from(tmp_path, CURVE.replace('"curve.csv"', f"'{table}'")).design()
    assert (design.cut_in, design.cut_out, design.rated_kw) == pytest.approx((1, 3, 4.96))


def _without_prose(name):
    lines = find_turbine_file(name).read_text(encoding="utf-8").splitlines()
    kept = [line.split("#")[0] for line in lines if not line.startswith(("desc", "source", '"'))]
    return "\n".join(filter(None, kept))


@settings(max_examples=400)
@given(st.sampled_from([_without_prose(name) for name in catalogue_names()]).flatmap(damaged))
@pytest.mark.filterwarnings("error")
def test_a_damaged_file_is_refused_or_gives_sound_machines(tmp_path, text):
    try:
        design = model_from(tmp_path, text).design()
        price = price_design(design, Finance())
    except InputError:
        return
    assert np.isfinite([*design.power([0, 1, 2, 9]), price.costs().capex]).all()
