"""Molecules, crystals and slides of the libraries themselves, against their bare numbers."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import sparse

from skmorse import BettiSurface, ByType, FiberedStatistics, MorseReduction, plot
from skmorse.filtrations import Alpha, Delaunay, Rips
from skmorse.functions import Column, DistanceTo
from skmorse.lines import Lines

pytestmark = pytest.mark.filterwarnings("error::UserWarning:skmorse")

ALONE = Lines([0], [1])


def assert_same(morse, expected):
    np.testing.assert_array_equal(morse.grades, expected.grades)
    assert morse.cells == expected.cells


def as_ase(elements, positions, charges):
    atoms = pytest.importorskip("ase").Atoms(elements, positions)
    atoms.new_array("charge", np.array(charges))
    return atoms


def as_pymatgen(elements, positions, charges):
    core = pytest.importorskip("pymatgen.core")
    return core.Molecule(elements, positions, site_properties={"charge": charges})


def as_rdkit(elements, positions, charges):
    chem = pytest.importorskip("rdkit.Chem")
    molecule = chem.RWMol()
    for element, charge in zip(elements, charges, strict=True):
        atom = molecule.GetAtomWithIdx(molecule.AddAtom(chem.Atom(element)))
        atom.SetDoubleProp("charge", charge)
    conformer = chem.Conformer(len(elements))
    for i, position in enumerate(positions):
        conformer.SetAtomPosition(i, position.tolist())
    molecule.AddConformer(conformer)
    return molecule.GetMol()


@pytest.mark.parametrize("convert", [as_ase, as_pymatgen, as_rdkit])
def test_a_molecule_is_its_positions_elements_and_own_values(convert):
    random = np.random.default_rng(0)
    elements = list("CCHOHHCNHCCO")
    numbers = [{"H": 1, "C": 6, "N": 7, "O": 8}[element] for element in elements]
    positions, charges = 4 * random.random((12, 3)), random.normal(size=12).tolist()
    molecule = convert(elements, positions, charges)
    frame = pd.DataFrame(positions, columns=list("xyz"))
    frame = frame.assign(element=elements, number=numbers, charge=charges)
    for functions, only in [
        (None, None),
        ([Column("charge"), Column("number", descending=True)], None),
        (DistanceTo("O"), ["C", "N"]),
    ]:
        expected = Rips(functions, only=only, types="element", coordinates=list("xyz"))
        assert_same(Rips(functions, only=only).reduce(molecule), expected.reduce(frame))
    assert_same(Rips(types="number", only=6).reduce(molecule), Rips(only="C").reduce(molecule))

    features = ByType(FiberedStatistics(), "singles").fit([molecule, molecule])
    assert features.subsets_[:4] == [("C",), ("H",), ("N",), ("O",)]
    assert plot.cycles(Rips([], only="C"), molecule, ALONE, 0).collections
    assert plot.critical_cells(Rips([]).reduce(molecule), molecule, ALONE, 0).collections
    pyplot.close("all")
    with pytest.raises(TypeError, match=r"X is one .*\[X\]"):
        FiberedStatistics().fit(molecule)
    with pytest.raises(ValueError, match=r"X\[0\] has no column 'spin'.*'charge'"):
        FiberedStatistics(Rips(Column("spin"))).fit([molecule])
    with pytest.raises(ValueError, match=r"X\[0\] has no cell"):
        FiberedStatistics(Alpha(periodic=True)).fit([molecule])


def test_a_molecule_of_rdkit_needs_positions_in_space():
    chem = pytest.importorskip("rdkit.Chem.AllChem")
    molecule = chem.AddHs(chem.MolFromSmiles("c1ccccc1O"))
    with pytest.raises(ValueError, match=r"X\[0\] is a molecule without a conformer.*Embed"):
        FiberedStatistics().fit([molecule])
    chem.Compute2DCoords(molecule)
    with pytest.raises(ValueError, match=r"X\[0\] has a flat drawing.*Embed"):
        FiberedStatistics().fit([molecule])
    chem.EmbedMolecule(molecule, randomSeed=1)
    chem.ComputeGasteigerCharges(molecule)
    morse = Rips(Column("_GasteigerCharge"), only="C").reduce(molecule)
    ((birth, _),) = morse.diagrams(Lines([0, 9], [1, 0]), 1)[0]
    assert birth == pytest.approx(1.4, abs=0.05)


def diamonds():
    atoms = pytest.importorskip("ase.build").bulk("C", "diamond", a=3.567)
    core = pytest.importorskip("pymatgen.core")
    structure = core.Structure(atoms.cell[:], ["C", "C"], atoms.get_scaled_positions())
    return [atoms, structure, (atoms.positions, atoms.cell[:])]


def test_a_crystal_has_its_own_cell():
    for morse in MorseReduction(Rips(max_scale=3.2, periodic=True)).transform(diamonds()):
        clusters, loops = (bars.round(3).tolist() for (bars,) in morse.diagrams(ALONE, [0, 1]))
        assert (clusters, loops) == (2 * [[0, 1.545]], 2 * [[1.545, 2.522]])


@pytest.mark.parametrize("filtration", [Rips(), Alpha(), Delaunay()])
def test_a_crystal_is_not_cut_open(filtration):
    for crystal in diamonds():
        with pytest.raises(ValueError, match=r"X\[0\] .*periodic=True"):
            FiberedStatistics(filtration).fit([crystal])


def test_a_slab_repeats_where_its_pbc_say():
    slab = pytest.importorskip("ase.build").graphene(vacuum=0.5)
    rips = Rips(max_scale=3, periodic=True)
    assert_same(rips.reduce(slab), rips.reduce((slab.positions, slab.cell[:2])))


def test_the_types_of_a_crystal_see_the_copies():
    salt = pytest.importorskip("ase.build").bulk("NaCl", "rocksalt", a=2)
    rips = Rips(DistanceTo("Cl"), max_scale=1.5, only="Na", periodic=True)
    assert rips.reduce(salt).grades[:2].round(3).tolist() == [[0, 1], [1.414, 1]]
    both = ByType(BettiSurface(4, filtration=Alpha(periodic=True)), "singles")
    once, twice = both.fit_transform([salt, salt.repeat((2, 1, 1))])
    assert once.any()
    np.testing.assert_array_equal(twice, 2 * once)


def test_a_disordered_structure_has_no_elements():
    core = pytest.importorskip("pymatgen.core")
    alloy = core.Structure(3 * np.eye(3), [{"Cu": 0.5, "Au": 0.5}], [[0, 0, 0]])
    with pytest.raises(ValueError, match=r"X\[0\] is disordered"):
        FiberedStatistics(Alpha(periodic=True)).fit([alloy])


@pytest.mark.parametrize("as_matrix", [np.array, sparse.csr_matrix])
def test_an_anndata_has_its_obs_and_its_genes(as_matrix):
    anndata = pytest.importorskip("anndata")
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.random((30, 5)), columns=["x", "y", "area", "CD8", "CD4"])
    frame = frame.assign(kind=pd.Categorical(list("ab") * 15)).rename(index=str)
    points = frame[["x", "y"]].to_numpy()
    cells = anndata.AnnData(
        as_matrix(frame[["CD4", "CD8"]].to_numpy()),
        obs=frame[["x", "y", "area", "kind"]],
        var=pd.DataFrame(index=["CD4", "CD8"]),
        obsm={"spatial": points, "aligned": points},
    )
    options = {"functions": [Column("CD8"), Column("area")], "types": "kind", "only": "b"}
    expected = Rips(coordinates=["x", "y"], **options).reduce(frame[:20])
    for coordinates in None, "aligned", ["aligned"], ["x", "y"]:
        assert_same(Rips(coordinates=coordinates, **options).reduce(cells[:20]), expected)
    with pytest.raises(TypeError, match="X is one AnnData.*groupby"):
        FiberedStatistics().fit(cells)
    del cells.obsm["spatial"]
    with pytest.raises(ValueError, match=r"X\[0\] has no obsm\['spatial'\].*\['aligned'\]"):
        FiberedStatistics().fit([cells])


def long_table():
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.random((60, 2)), columns=["x", "y"])
    return table.assign(patient=list("cab") * 20, kind=list("uuvv") * 15)


@pytest.mark.parametrize(("by", "sort"), [("patient", True), (["patient"], False)])
def test_a_groupby_and_a_dict_are_x_and_give_their_keys(by, sort):
    table = long_table()
    before = table.copy()
    keys = list("abc" if sort else "cab")
    samples = {key: table.loc[table.patient == key, ["x", "y", "kind"]] for key in keys}
    estimator = FiberedStatistics(Rips(types="kind")).set_output(transform="pandas")
    expected = estimator.fit_transform(list(samples.values())).set_axis(keys)
    pd.testing.assert_frame_equal(estimator.fit_transform(samples), expected)
    output = estimator.fit_transform(table.groupby(by, sort=sort))
    pd.testing.assert_frame_equal(output, expected.rename_axis("patient"))
    pd.testing.assert_frame_equal(table, before)
    assert table.attrs == {}


def test_two_keys_make_an_index_of_two_levels():
    estimator = FiberedStatistics().set_output(transform="pandas")
    index = estimator.fit_transform(long_table().groupby(["patient", "kind"])).index
    assert (index.names, index[1]) == (["patient", "kind"], ("a", "v"))


def test_a_long_table_is_told_to_be_grouped():
    estimator = FiberedStatistics(Rips(types="kind"))
    with pytest.raises(ValueError, match=r"long table.*groupby.*be 'patient'\.") as caught:
        estimator.fit(long_table())
    assert "[X]" not in str(caught.value)
    with pytest.raises(ValueError, match=r"one cloud.*\[X\]"):
        estimator.fit(long_table().drop(columns="patient"))


@pytest.mark.parametrize("keys", ["patient", ["patient", "kind"]])
def test_the_pairs_of_a_groupby_are_called_so(keys):
    with pytest.raises(TypeError, match="pairs of a key and a sample"):
        FiberedStatistics().fit(list(long_table().groupby(keys)))


def test_a_mesh_without_its_filtration_is_told_of_it():
    vertices = np.random.default_rng(0).random((5, 3))
    faces = np.array([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 4]])
    for mesh in [(vertices, faces), SimpleNamespace(vertices=vertices, faces=faces)]:
        with pytest.raises((TypeError, ValueError), match=r"X\[0\].*filtration=Mesh\(\)"):
            FiberedStatistics().fit([mesh])
