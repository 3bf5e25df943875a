"""A charge for each atom, LAMMPS's files, and the option for open axes."""

from pathlib import Path

import ase.io
import numpy as np
import pytest
from helpers import CONFIGS, crystal_of, ewald, probe, write_problem
from simulations import BOHR, CHARGES, POINTS, dump_text, mean_by_ewald, trajectory

ATOMS = trajectory(1)[0]
OWN = np.array([1.7, 1.6, 1.65, 1.75, -1.6, -1.7, -1.8, -1.6])
VALENCE = {"Mg": 8, "O": 6}


def acf(order=range(8), unit=1):
    electrons = [VALENCE[element] for element in ATOMS.symbols] - OWN
    rows = [(*ATOMS.get_positions(wrap=True)[n] / unit, electrons[n], 0.8, 9.5) for n in order]
    return (
        "    #         X           Y           Z       CHARGE      MIN DIST   ATOMIC VOL\n " + "-" * 80 + "\n"
        + "".join(f"{n:5}" + "".join(f"{x:12.6f}" for x in row) + "\n" for n, row in enumerate(rows, 1))
        + " " + "-" * 80 + "\n    VACUUM CHARGE:               0.0000\n    NUMBER OF ELECTRONS:        56.0000\n"
    )  # fmt: skip


def ddec():
    vectors = ", ".join("{ " + " ".join(map(str, vector)) + " }" for vector in ATOMS.cell)
    rows = (f"{atom.symbol} {atom.x:.6f} {atom.y:.6f} {atom.z:.6f} {OWN[atom.index]}\n" for atom in ATOMS)
    return f'8\njmolscript: load "" {{1 1 1}} unitcell [{vectors}]\n{"".join(rows)} \n Chargemol version 3.5\n'


def right_potentials(charges):
    crystal = crystal_of(ATOMS, CHARGES)
    crystal["ions"] = [ion | {"charge": charge} for ion, charge in zip(crystal["ions"], charges, strict=True)]
    return ewald({"crystal": crystal}, POINTS)


FILES = {
    "ACF.dat": (acf(), {"valence": VALENCE}),
    "ACF.dat of a cube": (acf(unit=BOHR), {"valence": VALENCE}),
    "ACF.dat in another order": (acf([3, 2, 1, 0, 7, 6, 5, 4]), {"valence": VALENCE}),
    "DDEC6": (ddec(), {}),
    "column": ("# by hand\r\ncharge\r\n" + "".join(f"{q}\r\n" for q in OWN), {}),
    "numbered column": ("".join(f"{n},{q}\n" for n, q in enumerate(OWN, 1)), {}),
    "named column": ("".join(f"{n + 1} {ATOMS.symbols[n]} {q}\n" for n, q in enumerate(OWN)), {}),
    "table": ("id,Charge,spin,atom\n" + "".join(f"{n + 7},{q},0.5,X\n" for n, q in enumerate(OWN)), {}),
    "decimal commas": ("".join(f"{n};{q}\n".replace(".", ",") for n, q in enumerate(OWN, 1)), {}),
    "row": (" ".join(map(str, OWN)), {}),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_of_charges(potmap, kind):
    ATOMS.write("POSCAR")
    Path("charges.txt").write_text(FILES[kind][0])
    found, said = probe(potmap, {"crystal": {"file": "POSCAR", "charges": "charges.txt", **FILES[kind][1]}}, POINTS)
    np.testing.assert_allclose(found["potential"], right_potentials(OWN), atol=1e-10)
    assert ("warning" in said) == ("another order" in kind)


def test_lists_flags_and_the_job_that_init_writes(potmap):
    ATOMS.write("POSCAR")
    Path("ACF.dat").write_text(acf())
    bader = "--charges", "ACF.dat", "--valence", "Mg=8,O=6"
    potmap("init", "POSCAR", *bader, "-o", "drafted.yaml")
    listed = write_problem({"crystal": {"file": "POSCAR", "charges": OWN.tolist()}})
    for arguments in ([listed], ["drafted.yaml"], ["POSCAR", *bader], ["POSCAR", "--charges", ",".join(map(str, OWN))]):
        assert [site["charge"] for site in potmap.json("sites", *arguments)["sites"]] == pytest.approx(OWN, abs=1e-12)
    assert 'charges: "ACF.dat"' in Path("drafted.yaml").read_text()


def test_a_cifs_rows_may_each_have_one(potmap):
    sites = potmap.json("sites", CONFIGS / "ceria.cif", "--charges", "2.4,-1.2")["sites"]
    assert {(site["element"], site["charge"]) for site in sites} == {("Ce", 2.4), ("O", -1.2)}


def test_charges_that_cannot_be_right(potmap):
    ATOMS.write("POSCAR")
    Path("ACF.dat").write_text(acf())
    Path("few.txt").write_text("1\n-1\n0\n")
    Path("other.xyz").write_text(ddec().replace("Mg", "Ca"))
    potmap.refuses("sites", "POSCAR", "--charges", "few.txt", words=["few.txt", "3 charges for 8 atoms"])
    Path("commas.txt").write_text("".join(f"{q}\n".replace(".", ",") for q in OWN))
    potmap.refuses("sites", "POSCAR", "--charges", "commas.txt", words=["commas.txt:", "decimal point"])
    potmap.refuses("sites", "POSCAR", "--charges", "ACF.dat", words=["valence of Mg", "--valence"])
    potmap.refuses("sites", "POSCAR", "--charges", "ACF.dat", "--valence", "Mg=2,O=6", words=["-24", "'valence'"])
    potmap.refuses("sites", "POSCAR", "--charges", "other.xyz", words=["atom 1 is Ca"])
    potmap.refuses("sites", "POSCAR", "--charges", "missing.dat", words=["cannot read missing.dat"])


@pytest.mark.parametrize("style", ["charge", "full", "atomic"])
@pytest.mark.parametrize("named", [True, False])
def test_a_lammps_data_file(potmap, style, named):
    atoms = ATOMS.copy()
    atoms.set_initial_charges(OWN)
    ase.io.write("data.oxide", atoms, format="lammps-data", atom_style=style, masses=True, specorder=["O", "Mg"])
    if not named:
        lines = Path("data.oxide").read_text().splitlines()
        Path("data.oxide").write_text("\n".join(line.split("#")[0] for line in lines))
    found, said = probe(potmap, {"crystal": {"file": "data.oxide"}}, POINTS)
    right = mean_by_ewald([ATOMS]) if style == "atomic" else right_potentials(OWN)
    np.testing.assert_allclose(found["potential"], right, atol=1e-10)
    assert ("by their masses" in said) != named


def test_a_damaged_line_of_a_data_files_box(potmap):
    ase.io.write("data.oxide", ATOMS, format="lammps-data", masses=True)
    Path("data.oxide").write_text(Path("data.oxide").read_text().replace("xy xz yz", "xy xz y"))
    potmap.refuses("sites", "data.oxide", words=["data.oxide:", "xy xz yz"])


def test_types_without_elements(potmap):
    Path("a.dump").write_text(dump_text([ATOMS], "id type x y z"))
    potmap.refuses("sites", "a.dump", words=["types 1 and 2", "--types 1="])
    rows = "".join(f"{1 + (atom.symbol == 'O')} {atom.x} {atom.y} {atom.z}\n" for atom in ATOMS)
    Path("a.xyz").write_text(f'8\nLattice="{" ".join(map(str, ATOMS.cell[:].ravel()))}"\n{rows}')
    for name in ("a.dump", "a.xyz"):
        found = potmap.json("probe", name, "--types", "1=Mg,2=O", "--at", *POINTS[0])
        assert found["potential"] == pytest.approx(mean_by_ewald([ATOMS])[:1], abs=1e-10)


def test_periodic_on_the_command_line(potmap):
    ATOMS.write("POSCAR")
    for word, flags in (("x,y", [True, True, False]), ("c", [False, False, True]), ("none", [False] * 3)):
        job = write_problem({"crystal": {"file": "POSCAR", "periodic": flags}})
        assert potmap.json("sites", "POSCAR", "--periodic", word) == potmap.json("sites", job)
    potmap.refuses("sites", "POSCAR", "--periodic", "q", words=["--periodic", "x,y"])
