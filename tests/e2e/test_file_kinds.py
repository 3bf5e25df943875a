"""Kinds of structure file that invite a wrong solid or wrong charges. Each gives the right one, or says why not.

The compounds' states and rounded parameters are model-labelled, as in compounds.py.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import molecule
from compounds import (
    HALF,
    ORIGIN,
    around,
    brucite,
    build,
    elpasolite,
    fluorite,
    layered,
    rock_salt,
    spinel,
    zinc_blende,
)
from helpers import MADELUNG, VOLT, crystal_of, ewald
from test_charges import QUICK, saved, states, without

SYLVITE = rock_salt("K", "Cl", 6.3)
SYLVITE_ENERGY = -4 * MADELUNG * VOLT / 3.15


def cif(sites, cell, head=""):
    """Each site is an element, its coordinates and its occupancy."""
    names = [f"length_{axis}" for axis in "abc"] + [f"angle_{angle}" for angle in ("alpha", "beta", "gamma")]
    text = "data_made\n" + "".join(f"_cell_{name} {value}\n" for name, value in zip(names, cell.cellpar(), strict=True))
    text += (head or "_symmetry_space_group_name_H-M 'P 1'") + "\nloop_\n"
    text += "".join(f"_atom_site_{name}\n" for name in ("label", "fract_x", "fract_y", "fract_z", "occupancy"))
    text += "".join(f"{e}{n} {x:.12f} {y:.12f} {z:.12f} {share}\n" for n, (e, (x, y, z), share) in enumerate(sites))
    Path("made.cif").write_text(text)
    return "made.cif"


def sites_of(atoms):
    return [(element, at, 1) for element, at in zip(atoms.symbols, atoms.get_scaled_positions(), strict=True)]


def energy(potmap, file, *options):
    return potmap.json("sites", file, *options)["energy"]


def vasp4(comment):
    lines = Path(saved(SYLVITE)).read_text().splitlines()
    Path("POSCAR").write_text("\n".join([comment, *lines[1:5], *lines[6:]]) + "\n")
    return "POSCAR"


@pytest.mark.parametrize("comment", ["Run 1", "Con 2", "Sn test", "final", "NO relaxation of Ca or Mg"])
def test_words_of_a_comment_are_no_elements(potmap, comment):
    potmap.refuses("sites", vasp4(comment), words=["element"])


@pytest.mark.parametrize("comment", ["Cl K", "Run 7 ClK", "Cl4K4 bulk"])
def test_a_formula_in_a_comment_gives_the_elements(potmap, comment):
    assert energy(potmap, vasp4(comment)) == pytest.approx(SYLVITE_ENERGY, abs=1e-10)


def test_a_contcar_after_dynamics_at_constant_pressure(potmap):
    rows = "0.1E-03 0.2E-03 -0.1E-03\n"
    with Path(saved(SYLVITE)).open("a") as file:
        file.write(f"Lattice velocities and vectors\n 1\n{3 * rows}6.3 0 0\n0 6.3 0\n0 0 6.3\n\n{8 * rows}")
    assert energy(potmap, "POSCAR") == pytest.approx(SYLVITE_ENERGY, abs=1e-10)


def test_the_output_of_chargemol(potmap):
    rows = [f"{atom.symbol} {atom.x} {atom.y} {atom.z} {0.8 if atom.symbol == 'K' else -0.8}" for atom in SYLVITE]
    script = 'jmolscript: load "" {1 1 1} spacegroup "x,y,z" unitcell [{ 6.3 0 0 }, { 0 6.3 0 }, { 0 0 6.3 }]'
    Path("net.xyz").write_text(
        "\n".join(["8", script, *rows, " ", "The multipoles follow.", "1 K 0 0 0 0.8 0 0 0", ""])
    )
    assert energy(potmap, "net.xyz") == pytest.approx(0.64 * SYLVITE_ENERGY, abs=1e-10)


def test_a_magnetic_form_factor_is_no_charge(potmap):
    head = (
        "_symmetry_space_group_name_H-M 'P 1'\nloop_\n_atom_type_symbol\n_atom_type_magn_oxidation_number\nNi Ni2+\nO ."
    )
    oxide = rock_salt("Ni", "O", 4.2)
    assert energy(potmap, cif(sites_of(oxide), oxide.cell, head)) == pytest.approx(
        -16 * MADELUNG * VOLT / 2.1, abs=1e-9
    )


def test_operators_of_a_hexagonal_crystal_on_orthogonal_axes(potmap):
    turns = ["x,y,z", "-1/2x-3/2y,1/2x-1/2y,z", "-1/2x+3/2y,-1/2x-1/2y,z"]
    operators = [f"'{x}{shift},{y}{shift},z'" for x, y, _ in (t.split(",") for t in turns) for shift in ("", "+1/2")]
    cell = Atoms(cell=[5, 5 * np.sqrt(3), 4]).cell
    head = "loop_\n_space_group_symop_operation_xyz\n" + "\n".join(operators)
    file = cif([("Al", ORIGIN, 1), ("F", (0.3, 0, 0.25), 1)], cell, head)
    atoms = Atoms("AlF3", [ORIGIN, *around(3, 1.5, 1)], cell=[5, 5, 4, 90, 90, 120])
    potentials = ewald({"crystal": crystal_of(atoms, {"Al": 3, "F": -1})}, atoms.positions)
    assert energy(potmap, file, "--charges", "Al=3,F=-1") == pytest.approx(potentials @ [3, -1, -1, -1], abs=1e-7)


def test_the_halves_of_a_split_site_are_one_ion(potmap):
    halves = [(e, at + np.array([side, 0, 0]), 0.5) for e, at, _ in sites_of(SYLVITE[:4]) for side in (0.004, -0.004)]
    file = cif(halves + sites_of(SYLVITE[4:]), SYLVITE.cell)
    assert energy(potmap, file) == pytest.approx(SYLVITE_ENERGY, abs=1e-9)


def test_rounded_occupancies_leave_a_charge_that_is_spread(potmap):
    oxide = rock_salt("Mg", "O", 4.2).repeat(2)
    shares = [("Li", 0.332), ("Mg", 0.333), ("Al", 0.334)]
    sites = [(e, at, share) for site, at, _ in sites_of(oxide) for e, share in (shares if site == "Mg" else [("O", 1)])]
    sites[0] = (*sites[0][:2], 0.3)
    done = potmap("sites", cif(sites, oxide.cell), "--quiet", *QUICK)
    assert re.search(r"warning: a net charge of -0\.032 e.* spread", done.stderr)


def test_a_wrong_z_in_a_file_that_lists_every_atom(potmap):
    head = "_symmetry_space_group_name_H-M 'P 1'\n_chemical_formula_sum 'Cl K'\n_cell_formula_units_Z 16"
    file = cif(sites_of(SYLVITE), SYLVITE.cell, head)
    assert energy(potmap, file) == pytest.approx(SYLVITE_ENERGY, abs=1e-10)
    assert re.search("warning: .* Z of 16", potmap("sites", file, "--quiet").stderr)


def test_counts_of_electrons_are_no_charges(potmap):
    atoms = SYLVITE.copy()
    atoms.arrays["bader_charges"] = np.where(atoms.symbols == "K", 8.2, 7.8)
    atoms.write("bader.xyz")
    assert energy(potmap, "bader.xyz") == pytest.approx(SYLVITE_ENERGY, abs=1e-10)
    assert "counts electrons" in potmap("sites", "bader.xyz", "--quiet").stderr


def test_numbers_in_place_of_elements_are_named(potmap):
    Path("types.xyz").write_text('2\nLattice="3 0 0 0 3 0 0 0 3"\n3 0 0 0\n1 1.5 1.5 1.5\n')
    assert "1 for H and 3 for Li" in potmap("sites", "types.xyz", "--quiet").stderr


def test_ions_that_look_wrapped_get_a_warning(potmap):
    Atoms("KClKCl", [(0, 0, 1), (2.2, 2.2, 1), (2.2, 2.2, 23), (0, 0, 23)], cell=[4.4, 4.4, 25], pbc=[1, 1, 0]).write(
        "s.xyz"
    )
    assert "unwrap: true" in potmap("sites", "s.xyz", "--quiet").stderr


def hausmannite():
    cations = ("Mn", (0, 0.25, 0.875)), ("Mn", (0, 0.5, 0.5))
    return build(141, (5.765, 9.442), *cations, ("O", (0, 0.4724, 0.2589)), setting=2)


def in_a_box(symbols, positions):
    return Atoms(symbols, positions, cell=[11, 11, 11], pbc=True)


def hydride_with_water():
    slab = rock_salt("Na", "H", 4.88).repeat((2, 1, 1))
    slab.set_cell([9.76, 4.88, 16])
    water = molecule("H2O")
    water.translate([0, 0, 7.5])
    return slab + water


def zinc_catecholate():
    ring = np.array(around(6, 1.40, 0, 0.5))
    ends = [ring[n] * (1 + (1.35 if n in (0, 5) else 1.08) / 1.40) for n in range(6)]
    return in_a_box("C6OH4OZn", [*ring, *ends, (3.75, 0, 0)])


def diborane():
    ends = [(x, y, 0) for x in (1.46, -1.46) for y in (1.04, -1.04)]
    return in_a_box("B2H6", [(0.88, 0, 0), (-0.88, 0, 0), (0, 0, 0.98), (0, 0, -0.98), *ends])


def silicon_disulfide():
    return build(72, (9.55, 5.56, 5.55), ("Si", (0, 0, 0.25)), ("S", (0.1182, 0.2088, 0)))


@pytest.mark.parametrize(
    ("atoms", "wanted"),
    [
        (elpasolite("Ba", "Mn", "Mo", "O", 8.17, 8.17 / 4), {"Ba": {2}, "Mn": {2}, "Mo": {6}, "O": {-2}}),
        (hausmannite(), {"Mn": {2, 3}, "O": {-2}}),
        (hydride_with_water(), {"Na": {1}, "H": {-1, 1}, "O": {-2}}),
        (zinc_catecholate(), {"Zn": {2}, "C": {-1, 1}, "H": {1}, "O": {-2}}),
        (diborane(), {"B": {3}, "H": {-1}}),
        (silicon_disulfide(), {"Si": {4}, "S": {-2}}),
        (build(225, 6.7, ("Bi", ORIGIN), ("Li", HALF), ("Li", (0.25,) * 3)), {"Li": {1}, "Bi": {-3}}),
        (fluorite("Sn", "Mg", 6.76), {"Mg": {2}, "Sn": {-4}}),
    ],
    ids=["no redox pair", "unlike sites", "hydride", "phenoxide", "bridges", "shared edges", "bismuthide", "stannide"],
)
def test_states_that_need_a_chemists_rule(potmap, atoms, wanted):
    assert states(potmap, atoms) == wanted


def test_the_only_neutral_choice_of_usual_states_runs_with_a_warning(potmap):
    for atoms in (zinc_blende("Cu", "Se", 5.5), spinel("Cu", "Co", "S", 9.47, 0.263)):
        assert re.search(r"warning: .*Cu \+2.* may be wrong", potmap("sites", saved(atoms), "-q", *QUICK).stderr)


def selenite_hydrate_without_hydrogen():
    pyramid = [(0, 0, 0.75), *around(3, 1.52, 0)]
    return Atoms("SeO3MgO", [*pyramid, (0, 0, -1.5), (0, 0, -3.55)], cell=[5, 5, 8, 90, 90, 120], pbc=True)


def hydroxide_with_one_hydrogen():
    atoms = brucite("Co", "O", "H", 3.18, 4.65, 0.222)[:-1]
    atoms.positions[-1, 2] -= 0.4
    return atoms


def oxyhydroxide_with_split_hydrogen():
    atoms = layered("H", "Cr", "O", 2.98, 13.37, 0.093)
    halves = [atoms[atoms.symbols == "H"] for _ in range(2)]
    for half, shift in zip(halves, (0.2, -0.2), strict=True):
        half.translate([0, 0, shift])
    return without(atoms, "H") + halves[0] + halves[1]


@pytest.mark.parametrize(
    ("atoms", "words"),
    [
        (selenite_hydrate_without_hydrogen(), "hydrogen"),
        (hydroxide_with_one_hydrogen(), "hydrogen"),
        (oxyhydroxide_with_split_hydrogen(), "split site"),
        (fluorite("Hf", "O", 5.1)[:-1], "--background"),
    ],
    ids=["lone pair", "short O-H", "split H", "vacancy"],
)
def test_a_flaw_is_not_hidden_in_an_odd_state(potmap, atoms, words):
    potmap.refuses("sites", saved(atoms), words=[words])


@pytest.mark.parametrize(
    ("file", "written_as", "options"),
    [
        ("salt.cell", "castep-cell", {}),
        ("pw in.txt", "espresso-in", {"pseudopotentials": {"K": "K.upf", "Cl": "Cl.upf"}}),
        ("geometry.in", "aims", {}),
        ("salt.xsf", "xsf", {}),
        ("salt.cube", "cube", {}),
        ("salt.pdb", "proteindatabank", {}),
        ("salt.res", "res", {}),
        ("salt.gen", "gen", {}),
        ("salt.gro", "gromacs", {}),
        ("salt.xsd", "xsd", {}),
        ("salt.json", "json", {}),
        ("salt.traj", "traj", {}),
    ],
)
def test_another_format_is_named_with_a_command_that_converts_it(potmap, file, written_as, options):
    SYLVITE.write(file, format=written_as, **options)
    potmap.refuses("run", file, words=["not a"])
    command = shlex.split(potmap("sites", file, status=2).stderr.split("Convert it with: ")[1])
    subprocess.run([Path(sys.executable).with_name(command[0]), *command[1:]], check=True, capture_output=True)
    assert energy(potmap, command[-1]) == pytest.approx(SYLVITE_ENERGY, abs=1e-3)
