import io
import json

import networkx as nx
import numpy as np
import powerio
import pytest
import scipy.io
import scipy.sparse
from pypower.api import case57

import pmukit
from oracles import matpower_files
from oracles.grids import admittances, assert_same, voltages

pytestmark = pytest.mark.filterwarnings("ignore")
EMITTED = {
    "psse": "a.raw",
    "psse34": "a.RAW",
    "psse35": "a.raw",
    "psse-rawx": "a.rawx",
    "xiidm": "a.xml",
    "jiidm": "a.jiidm",
    "cgmes": "profiles",
    "powerworld": "a.aux",
    "pslf": "a.epc",
    "powermodels-json": "a.json",
    "egret-json": "a.json",
    "pandapower-json": "a.json",
    "pypsa-csv": "folder",
    "surge-json": "a.json",
    "gridfm": "folder",
    "ucte": "a.uct",
}


@pytest.fixture(scope="module")
def grid():
    return pmukit.load("case57")


def counts(grid, **options):
    return pmukit.place(grid).count, pmukit.place(grid, rule="sequential", **options).count


@pytest.mark.parametrize("name", EMITTED)
def test_formats_of_powerio(name, grid, tmp_path):
    case = matpower_files.tables("case57")
    case["bus"][:, 9] = 220  # the formats that store ohms need a base voltage
    powerio.emit(
        powerio.PioModule.from_value(powerio.from_ppc(case)), name, tmp_path / EMITTED[name]
    )
    read = pmukit.load(tmp_path / EMITTED[name])
    assert (read.n_buses, len(read.circuits), len(read.zero_injection)) == (57, 80, 15)
    assert counts(read) == (17, 11)
    if name != "ucte":  # which rounds, and has no shunts
        np.testing.assert_allclose(np.sort(abs(voltages(read))), np.sort(abs(voltages(grid))), 1e-6)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("as_struct", [False, True])
def test_mat_files(as_struct, compressed, grid, write):
    case = matpower_files.tables("case57") | {"bus_name": np.array(["a", "b"], object)}
    case["baseMVA"] = np.uint8(100)  # as MATLAB stores whole numbers
    scipy.io.savemat(
        data := io.BytesIO(), {"net": case} if as_struct else case, do_compression=compressed
    )
    read = pmukit.load(write("case.mat", data.getvalue()))
    assert_same(read, grid)
    assert counts(read) == (17, 11)


def test_pypower_dicts_and_powerio_objects(grid, write):
    assert counts(pmukit.load(case57())) == (17, 11)
    case = matpower_files.tables("case57")
    assert_same(pmukit.load(case), grid)
    assert_same(pmukit.load(write("ppc.json", json.dumps(case, default=np.ndarray.tolist))), grid)
    module = powerio.parse(matpower_files.FOLDER / "case57.m")
    for source in (module, module.value):
        np.testing.assert_allclose(admittances(pmukit.load(source)), admittances(grid))


def test_topologies(grid, tmp_path):
    graph = nx.MultiGraph()
    graph.add_nodes_from((b, {"zero_injection": b in grid.zero_injection}) for b in grid.bus_ids)
    graph.add_edges_from(map(grid.ids, grid.circuits))
    nx.write_graphml(graph, tmp_path / "a.graphml")
    nx.write_edgelist(graph, tmp_path / "a.edges")
    nx.to_pandas_edgelist(graph).to_csv(tmp_path / "a.csv", sep=";")
    for source in (graph, graph.to_directed(), tmp_path / "a.graphml"):
        assert counts(pmukit.load(source)) == (17, 11)
    for source in (graph.to_directed(), *tmp_path.iterdir()):
        read = pmukit.load(source)
        assert (read.bus_ids, len(read.circuits), read.electrical) == (grid.bus_ids, 80, None)
        assert counts(read, zero_injection=grid.zero_injection) == (17, 11)
    full = admittances(grid)
    for matrix in (full, scipy.sparse.csr_matrix(full), scipy.sparse.triu(full)):
        zero = np.flatnonzero(grid.is_zero_injection)
        assert counts(pmukit.load(matrix), zero_injection=zero) == (17, 11)


@pytest.mark.parametrize(
    "cells", ["1400,0", "1 400", "1,4E+03", "1.400", "\uff11\uff14\uff10\uff10"]
)
def test_edge_lists_undress_numbers(cells, write):
    assert pmukit.load(write("a.csv", f"Von wo\nfbus;tbus\n7,0;{cells}\n")).bus_ids == (7, 1400)


def test_one_stray_byte_does_not_spoil_the_other_names(write):
    content = "from,to\nZürich,Genève\nGenève,".encode() + "Brügg\n".encode("cp1252")
    assert pmukit.load(write("a.csv", content)).bus_ids == ("Zürich", "Genève", "Brügg")


def test_stored_zeros_join_nothing():
    matrix = scipy.sparse.coo_array(([0, 1, -1, 2], ([0, 0, 0, 2], [1, 2, 2, 1])), shape=(3, 3))
    assert pmukit.load(matrix).circuits.tolist() == [[1, 2]]


def test_any_node_can_be_a_bus():
    read = pmukit.load(nx.grid_2d_graph(2, 2))
    assert read.ids(read.positions([(0, 1)])) == ("(0, 1)",)


def graphml(body, keys=""):
    return f"<graphml>\n{keys}<graph edgedefault='undirected'>\n{body}</graph></graphml>"


def test_graphml_defaults_names_and_declared_encoding(write):
    keys = "<key id='z' for='node' attr.name='Zero Injection'><default>TRUE</default></key>"
    body = "<edge source='Łódź' target='007'/><node id='Łódź'/>"
    body += "<node id='007'><data key='z'>0</data></node><node id='7'/>"
    text = "<?xml version='1.0' encoding='ISO-8859-2'?>" + graphml(body, keys)
    read = pmukit.load(write("a.graphml", text.encode("iso-8859-2")))
    assert (read.bus_ids, read.zero_injection) == (("Łódź", "007", 7), ("Łódź",))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.graphml", graphml("<node id='1'/>\n<node id='1'/>"), "line 4: duplicate bus 1"),
        ("a.graphml", graphml("<node id='1'/><edge source='1' target='2'/>"), "unknown bus 2"),
        ("a.graphml", graphml("<node id='1'/>")[:-12], "cut off"),
        ("a.graphml", graphml(""), "no buses"),
        ("a.graphml", graphml("<hyperedge/>"), "hyperedges"),
        ("a.graphml", graphml("<node id='1'><graph/></node>"), "nested graphs"),
        (
            "a.graphml",
            graphml("<node id='1'><data key='pmu_site'>2</data></node>"),
            "true or false",
        ),
        ("a.csv", "a,b\n1,2\n", "a header or a branch"),
        ("a.csv", "1,1,2\n2,2,3\n", "line 1: expected two buses"),
        ("a.csv", "from,to\n1,2\n3,\n", "line 3: column to is empty"),
        ("a.csv", "from,to\n1,#N/A\n", "not a bus"),
        ("a.csv", "from,to\n", "no buses"),
        ("a.csv", "", "empty"),
        ("a.xlsx", "PK\x03\x04", "save the sheet as CSV"),
        ("a.mat", "MATLAB 7.3", "-v7"),
        ("a.json", '{"bus": [', "cut off"),
        ("a.json", '{"format": "pmukit.placement/1"}', "holds no grid"),
        ("a.py", "print()", "would run its code"),
    ],
)
def test_bad_files(name, content, message, write):
    with pytest.raises(pmukit.InputError, match=message):
        pmukit.load(write(name, content))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("case_118", "did you mean case118"),
        ("", "no such file"),
        (None, "cannot load a NoneType"),
        ({}, "no bus table"),
        ({"bus": [[1, 2], [3]]}, "not a rectangular table"),
        (np.ones((2, 3)), "square"),
        (np.full((2, 2), np.nan), "NaN"),
        (np.zeros((0, 0)), "no buses"),
        (nx.Graph(), "no buses"),
    ],
)
def test_bad_sources(source, message):
    with pytest.raises(pmukit.InputError, match=message):
        pmukit.load(source)
