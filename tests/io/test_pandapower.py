import functools
import json
import pickle
import sys

import numpy as np
import pandapower as pp
import pandapower.networks as networks
import pandas as pd
import pytest

import pmukit
from oracles.grids import voltages
from pmukit.io.buses import read_buses

pytestmark = pytest.mark.filterwarnings("ignore")


def assert_same_power_flow(net):
    grid = pmukit.load(net)
    pp.runpp(net, numba=False, calculate_voltage_angles=True, tolerance_mva=1e-9)
    solved = net.res_bus.dropna()
    expected = solved.vm_pu * np.exp(1j * np.deg2rad(solved.va_degree))
    np.testing.assert_allclose(voltages(grid)[grid.positions(solved.index)], expected, atol=1e-7)


def substation():
    return pickle.loads(_substation())


@functools.cache
def _substation():
    net = pp.create_empty_network(sn_mva=7, f_hz=60)
    for index, kv in {10: 110, 20: 110, 30: 21, 40: 10, 50: 21}.items():
        pp.create_bus(net, kv, index=index)
    pp.create_ext_grid(net, 10, vm_pu=1.02, va_degree=12)
    pp.create_line(net, 10, 20, 9, "149-AL1/24-ST1A 110.0", parallel=2)
    pp.create_transformer3w(net, 20, 30, 40, "63/25/38 MVA 110/20/10 kV", tap_pos=3)
    pp.create_transformer(net, 20, 50, "25 MVA 110/20 kV", tap_pos=-2)
    for bus in (30, 40, 50):
        pp.create_load(net, bus, 6, 2, scaling=0.8)
    return pickle.dumps(net)


def change(table, **columns):
    def apply(net):
        for column, value in columns.items():
            net[table][column] = value

    return apply


def tabulated(net):
    row = {"voltage_ratio": 0.96, "angle_deg": 2.0, "vk_percent": 13.0, "vkr_percent": 0.4}
    net["trafo_characteristic_table"] = pd.DataFrame([{"id_characteristic": 0, "step": -2, **row}])
    change("trafo", tap_dependency_table=True, id_characteristic_table=0)(net)


def spur(net, *, dead):
    far = pp.create_bus(net, 110, in_service=not dead)
    line = pp.create_line(net, 20, far, 30, "N2XS(FL)2Y 1x120 RM/35 64/110 kV")
    if not dead:
        pp.create_line(net, 10, far, 5, "149-AL1/24-ST1A 110.0")
        pp.create_switch(net, 20, line, "l", closed=False)


def behind_switch(net, ohms):
    far = pp.create_bus(net, 10)
    pp.create_switch(net, 40, far, "b", z_ohm=ohms)
    pp.create_gen(net, far, 3, vm_pu=1.0)


CHANGES = {
    "as built": lambda net: None,
    "tap on the low side": change("trafo", tap_side="lv", tap_step_degree=20.0),
    "ideal shifter": change("trafo", tap_changer_type="Ideal", tap_step_degree=np.nan),
    "no tap changer": change("trafo", tap_changer_type=None),
    "parallel transformers": change("trafo", parallel=3),
    "tabulated taps": tabulated,
    "tap on the middle winding": change("trafo3w", tap_side="mv", shift_lv_degree=150.0),
    "tap at the star": change("trafo3w", tap_at_star_point=True, tap_step_degree=0.0),
    "line open at one end": lambda net: spur(net, dead=False),
    "line to a dead bus": lambda net: spur(net, dead=True),
    "closed switch": lambda net: behind_switch(net, 0),
    "switch with impedance": lambda net: behind_switch(net, 0.3),
    "sgen": lambda net: pp.create_sgen(net, 30, 4, 1, scaling=0.5),
    "storage": lambda net: pp.create_storage(net, 30, 2, 9, q_mvar=1),
    "motor": lambda net: pp.create_motor(net, 40, 2, 0.8, efficiency_percent=90),
    "ward": lambda net: pp.create_ward(net, 20, 1, 2, 3, 4),
    "shunt": lambda net: pp.create_shunt(net, 30, 2, p_mw=0.1, vn_kv=20, step=2, max_step=3),
    "asymmetric load": lambda net: pp.create_asymmetric_load(net, 30, 1, 2, 0.5, 0.3),
    "asymmetric sgen": lambda net: pp.create_asymmetric_sgen(net, 30, 1, 2, 0.5, 0.3),
    "impedance": lambda net: pp.create_impedance(
        net, 10, 20, 0.01, 0.04, 90, gf_pu=0.01, bf_pu=0.1
    ),
    "svc": lambda net: pp.create_svc(net, 30, 100, -400, 1, 140, controllable=False),
    "tcsc": lambda net: pp.create_tcsc(net, 10, 20, 1, -10, 5, 140, controllable=False),
}


@pytest.mark.parametrize("name", CHANGES)
def test_power_flow_is_pandapowers(name):
    net = substation()
    CHANGES[name](net)
    if name in ("svc", "tcsc"):  # with these, pandapower starts flat and cannot cross 150°
        net.trafo["shift_degree"] = 0.0
    assert_same_power_flow(net)


def test_multivoltage_is_one_island_with_a_star_point(tmp_path):
    net = networks.example_multivoltage()
    with pytest.warns(pmukit.PmukitWarning, match="voltage sources inside 2 xward"):
        grid = pmukit.load(net)
    assert pmukit.info(grid).islands == 1
    assert grid.ids(np.flatnonzero(~grid.is_site)) == (57,)
    assert 57 in grid.zero_injection
    assert {*grid.bus_ids, *dict(grid.merged)} == {*net.bus.index, 57}
    assert len(read_buses(grid, net.bus.index)) == grid.n_buses - 1
    assert pickle.loads(pickle.dumps(grid)).merged == grid.merged
    pp.to_json(net, str(tmp_path / "net.json"))
    saved = pmukit.load(tmp_path / "net.json")
    assert (saved.bus_ids, saved.zero_injection) == (grid.bus_ids, grid.zero_injection)
    np.testing.assert_allclose(voltages(saved), voltages(grid), atol=1e-9)
    net.xward = net.xward.iloc[:0]
    assert_same_power_flow(net)


def test_open_switches_part_oberrhein():
    net = networks.mv_oberrhein()
    assert pmukit.info(pmukit.load(net)).islands == 2
    assert_same_power_flow(net)


def test_parallel_lines_are_circuits_and_open_windings_are_not():
    net = substation()
    assert len(pmukit.load(net).circuits) == 6
    pp.create_switch(net, 40, 0, "t3", closed=False)
    assert pmukit.info(pmukit.load(net)).islands == 2
    net.trafo3w["in_service"] = False
    assert pmukit.load(net).bus_ids == (10, 20, 30, 40, 50)


@pytest.mark.parametrize(
    "add",
    [
        lambda net: pp.create_ssc(net, 20, 0.1, 1),
        lambda net: pp.create_dcline(net, 20, 50, 1, 1, 0, 1, 1),
        lambda net: pp.create_xward(net, 20, 0, 0, 0, 0, 1, 1, 1),
    ],
)
def test_what_is_not_modelled_is_warned_of_and_injects(add):
    net = substation()
    assert 20 in pmukit.load(net).zero_injection
    add(net)
    with pytest.warns(pmukit.PmukitWarning):
        assert 20 not in pmukit.load(net).zero_injection


def test_costs_become_gencost():
    net = substation()
    pp.create_gen(net, 30, 1)
    pp.create_poly_cost(net, 0, "ext_grid", 20, cp2_eur_per_mw2=0.5)
    pp.create_pwl_cost(net, 0, "gen", [[0, 2, 10], [2, 3, 30]])
    assert pmukit.load(net).electrical.generators.cost.tolist() == [
        [2, 0, 0, 3, 0.5, 20, 0, 0, 0, 0],
        [1, 0, 0, 3, 0, 0, 2, 20, 3, 50],
    ]


@pytest.mark.parametrize(
    ("apply", "message"),
    [
        (change("load", bus=99), "load 0 is at the unknown bus 99"),
        (change("trafo", sn_mva=0.0), "trafo 0: a rating is zero"),
        (change("line", length_km=np.nan), "line 0: it has no length_km"),
    ],
)
def test_bad_tables_are_named(apply, message):
    net = substation()
    apply(net)
    with pytest.raises(pmukit.InputError, match=message):
        pmukit.load(net)


def test_json_imports_no_module_that_it_names(write):
    content = json.loads(pp.to_json(substation()))
    content["_object"]["extra"] = {"_module": "this", "_class": "X", "_object": ""}
    assert pmukit.load(write("named.json", json.dumps(content))).n_buses == 6
    assert "this" not in sys.modules
