import numpy as np
import pytest

from hkgis.errors import InputError
from hkgis.turbines import load_model
from hkgis.turbines.generator import empirical_cp
from hkgis.turbines.model import find_turbine_file
from hkgis.turbines.validation import validate
from tests.turbines.builders import model_from

SMALL = find_turbine_file("small-dc").read_text(encoding="utf-8")
WITH_BENCH = SMALL.replace("[generator]", '[generator]\nbench = "bench.csv"')
RPM_PER_SPEED = 1.75 * 60 * 5 / (0.6 * np.pi)


def bench(watts_per_rpm):
    """Synthetic: nothing up to 190 rpm, then a straight line, at 12 V."""
    rpms = (100, 150, 200, 250, 300, 380)
    rows = [f"{n},12,{max(watts_per_rpm * (n - 190), 0) / 12}" for n in rpms]
    return "Generator speed (rpm),Voltage (V),Current (A)\n" + "\n".join(rows)


def test_the_empirical_cp_is_never_negative():
    assert empirical_cp([5, 20], 13) == pytest.approx([0.25011, 0], abs=1e-5)


def test_overspeed_holds_the_power_or_stops_the_turbine(tmp_path):
    held = load_model("small-dc").design()
    limit = 378 / RPM_PER_SPEED
    assert held.generator_rpm([0.7, 1, 2]) == pytest.approx([0, RPM_PER_SPEED, 378])
    assert held.power(2) == pytest.approx(held.power(limit))
    stopped = model_from(tmp_path, SMALL.replace("[generator]", '[generator]\noverspeed = "stop"'))
    assert stopped.design().power([limit - 0.01, limit + 0.01]).astype(bool).tolist() == [1, 0]


def test_bench_lines_are_recovered_and_give_the_power(tmp_path):
    design = model_from(tmp_path, WITH_BENCH, bench=bench(0.2)).design()
    lines = design.generator.bench
    assert (lines.power.slope, lines.power.intercept, lines.power.r2) == pytest.approx(
        (0.2, -38, 1)
    )
    assert lines.current.slope == pytest.approx(0.2 / 12)
    assert design.power([1, 2]) == pytest.approx([0.2 * RPM_PER_SPEED - 38, 0.2 * 378 - 38])
    assert design.warnings == ()


def test_a_bench_load_cannot_draw_more_than_the_shaft_gives(tmp_path):
    design = model_from(tmp_path, WITH_BENCH, bench=bench(2.0)).design()
    assert design.power(1) == pytest.approx(500 * np.pi * 0.09 * 0.25011 * 0.88, rel=1e-3)
    assert "more power than its rotor delivers" in design.warnings[0]


def test_a_current_in_milliamperes_is_converted(tmp_path):
    table = bench(200).replace("(A)", "(mA)")
    lines = model_from(tmp_path, WITH_BENCH, bench=table).design().generator.bench
    assert (lines.power.slope, lines.current.slope) == pytest.approx((0.2, 0.2 / 12))


def test_too_short_a_bench_test_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"bench\.csv.*three or more speeds"):
        model_from(tmp_path, WITH_BENCH, bench="rpm,power\n200,1\n300,20\n")


def test_field_samples_are_filtered_by_tip_speed_ratio_and_scored(tmp_path):
    design = model_from(tmp_path, WITH_BENCH, bench=bench(0.2)).design()
    watts, capacity = 0.2 * RPM_PER_SPEED - 38, 0.2 * 378 - 38
    samples = [(4.7, 99), (4.8, watts + 3), (5.1, watts - 4), (5.2, 99)]
    rows = [f"1.0,{tsr / 5 * RPM_PER_SPEED},{power},{power / 12}" for tsr, power in samples]
    (tmp_path / "field.csv").write_text(
        "water speed,generator rpm,power,current\n" + "\n".join(rows)
    )
    found = validate(design, tmp_path / "field.csv")
    assert (found.samples, found.kept) == (4, 2)
    for name in ("power", "current"):
        errors = found.errors[name]
        expected = np.array([3.5, np.sqrt(12.5), 0.5]) / capacity
        assert (errors.nmae, errors.nrmse, errors.bias) == pytest.approx(expected)
    assert found.errors["rpm"].nmae == pytest.approx(0.03 * RPM_PER_SPEED / 378)


def test_samples_all_off_the_design_ratio_are_refused(tmp_path):
    (tmp_path / "field.csv").write_text("speed,tsr,power\n1,3,10\n1,3.2,11\n")
    with pytest.raises(InputError, match=r"4\.75 to 5\.15"):
        validate(load_model("small-dc").design(), tmp_path / "field.csv")
