"""Oxidation states that potmap works out, and what it says when it cannot."""

import re
from pathlib import Path

import numpy as np
import pytest
from ase.build import surface
from compounds import (
    COMPOUNDS,
    METHYLAMMONIUM,
    brucite,
    build,
    cage,
    layered,
    perovskite,
    rock_salt,
    rutile,
    spinel,
    with_ion,
)

QUICK = ("--tolerance", "1e-3", "--threads", 1, "--backend", "cpu")


def saved(atoms):
    atoms[atoms.numbers.argsort(kind="stable")].write("POSCAR", format="vasp")
    return "POSCAR"


def states(potmap, atoms):
    found = {}
    for site in potmap.json("sites", saved(atoms), *QUICK)["sites"]:
        found.setdefault(site["element"], set()).add(round(site["charge"], 9))
    return found


def without(atoms, element):
    return atoms[~(atoms.symbols == element)]


def test_there_are_over_a_hundred_compounds():
    assert len({atoms.get_chemical_formula(empirical=True) for atoms, _ in COMPOUNDS}) > 150


@pytest.mark.parametrize(
    ("atoms", "wanted"), COMPOUNDS, ids=[a.get_chemical_formula("metal", True) for a, _ in COMPOUNDS]
)
def test_textbook_states(potmap, atoms, wanted):
    """As published, and as a DFT run might leave them: a percent larger, and with every atom a little off."""
    wanted = {element: {round(state, 9) for state in each} for element, each in wanted.items()}
    assert states(potmap, atoms) == wanted
    relaxed = atoms.copy()
    relaxed.set_cell(1.01 * atoms.cell, scale_atoms=True)
    relaxed.rattle(0.003, seed=1)
    assert states(potmap, relaxed) == wanted


def test_surfaces_and_strain_do_not_change_the_states(potmap):
    titania = rutile("Ti", "O", 4.594, 2.959)
    assert states(potmap, surface(titania, (0, 0, 1), 3, vacuum=8, periodic=True)) == {"Ti": {4}, "O": {-2}}
    for scale in (0.9, 1.06):
        assert states(potmap, rutile("Ti", "O", 4.594 * scale, 2.959 * scale)) == {"Ti": {4}, "O": {-2}}


def test_a_mean_is_called_one(potmap):
    assert "Mn +3.5 (a mean" in potmap("sites", saved(spinel("Li", "Mn", "O", 8.245, 0.2632))).stderr


@pytest.mark.parametrize(
    "atoms",
    [
        without(brucite("Mn", "O", "H", 3.32, 4.73, 0.226), "H"),
        without(brucite("Ni", "O", "H", 3.13, 4.60, 0.222), "H"),
        without(layered("H", "Cr", "O", 2.98, 13.37, 0.093), "H"),
        build(
            62,
            (9.956, 3.021, 4.608),
            ("Fe", (0.1459, 0.25, 0.9511)),
            ("O", (0.8010, 0.25, 0.2943)),
            ("O", (0.9470, 0.25, 0.8013)),
        ),
        without(with_ion(cage("Pb", "I", 6.31), *METHYLAMMONIUM), "H"),
        perovskite("N", "Cr", "F", 4.2),
    ],
    ids=["Mn(OH)2", "Ni(OH)2", "CrOOH", "FeOOH", "MAPbI3", "NH4CrF3"],
)
def test_missing_hydrogen_is_never_made_up_for(potmap, atoms):
    assert re.search("hydrogen|atoms may be missing", potmap("sites", saved(atoms), status=2).stderr)


def test_every_suggested_line_is_neutral_or_a_blank(potmap):
    reduced = rutile("Ti", "O", 4.594, 2.959).repeat((2, 2, 3))[:-1]
    for atoms in (reduced, perovskite("Fe", "Ti", "O", 12)):
        lines = re.findall(r"--charges (\S+?)\.?\s", potmap("sites", saved(atoms), status=2).stderr)
        assert lines
        for line in lines:
            done = potmap("sites", "POSCAR", "--charges", line, *QUICK)
            assert "net charge" not in done.stderr
    potmap.refuses("sites", saved(rock_salt("La", "S", 5.79)), words=["--charges S=?,La=?"])


def test_a_charged_supercell_and_a_framework_are_told_what_to_do(potmap):
    vacancy = saved(rock_salt("Na", "Cl", 5.64).repeat(2)[1:])
    for charges in ((), ("--charges", "Na=1,Cl=-1")):
        potmap.refuses("sites", vacancy, *charges, words=["net charge of -1 e", "under 'defects'", "--neutralize"])
    assert sum(
        site["charge"] for site in potmap.json("sites", vacancy, "--neutralize", *QUICK)["sites"]
    ) == pytest.approx(0, abs=1e-13)

    # Zinc terephthalate of the MOF-5 type.
    heavy = [("Zn", (0.2934,) * 3), ("O", (0.25,) * 3), ("O", (0.2818, 0.2182, 0.134)), ("C", (0.25, 0.25, 0.1113))]
    heavy += [("C", (0.25, 0.25, 0.0538)), ("C", (0.2829, 0.2171, 0.0269))]
    potmap.refuses("sites", saved(build(225, 25.83, *heavy)), words=["hydrogen may be missing", "_atom_site_charge"])
    done = potmap("sites", saved(build(225, 25.83, *heavy, ("H", (0.3083, 0.1917, 0.0476)))), *QUICK)
    assert "Zn +2" in done.stderr
    assert re.search("warning: formal oxidation states.*_atom_site_charge", done.stderr)


def test_a_small_residue_of_fractional_charges_is_spread(potmap):
    assert "small enough to come from rounding" in potmap("sites", "NaCl", "--charges", "Na=1,Cl=-0.999").stderr
    potmap.refuses("sites", "NaCl", "--charges", "Na=1,Cl=-0.997", words=["net charge of +0.012"])  # 1.5e-3 of all
    saved(rock_salt("Na", "Cl", 5.64).repeat(2))
    done = potmap("sites", "POSCAR", "--charges", "Na=1,Cl=-0.999", "-q", *QUICK)
    assert "warning: a net charge of +0.032" in done.stderr
    vacancy = saved(rock_salt("Na", "Cl", 5.64).repeat(6)[1:])  # 6e-4 of all, but whole charges cannot round to that
    potmap.refuses("sites", vacancy, "--charges", "Na=1,Cl=-1", words=["net charge of -1 e"])
    Path("pair.xyz").write_text('2\npbc="F F F"\nNa 0 0 0\nCl 2 0 0\n')
    charges = [site["charge"] for site in potmap.json("sites", "pair.xyz", "--charges", "Na=1,Cl=-0.999")["sites"]]
    np.testing.assert_array_equal(charges, [1, -0.999])
