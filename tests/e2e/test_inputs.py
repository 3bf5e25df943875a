"""Files as other programs write them, noise in their coordinates, and jobs that potmap writes itself."""

import gzip
import json
import os
import resource
from pathlib import Path

import numpy as np
import pytest
import yaml
from ase.io import read as read_atoms
from ase.io import write as write_atoms
from compounds import calcite, perovskite, rock_salt, rutile, spinel, wurtzite
from helpers import CONFIGS, DATA, MADELUNG, SALT, SURFACE, VOLT, ewald, read, write_job

SALT_ENERGY = -4 * VOLT * MADELUNG / 2.82  # of the cell of 5.64 A


def energy(potmap, *arguments):
    return potmap.json("sites", *arguments)["energy"]


def inline(atoms, charges):
    ions = [
        {"element": symbol, "charge": charges[symbol], "at": at.tolist()}
        for symbol, at in zip(atoms.symbols, atoms.get_scaled_positions(wrap=False), strict=True)
    ]
    return {"crystal": {"lattice": atoms.cell.tolist(), "ions": ions}}


def noisy(atoms, size, seed=0):
    moved = atoms.copy()
    moved.positions += np.random.default_rng(seed).uniform(-size, size, (len(atoms), 3))
    return moved


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9, 1e-12])
def test_calcite_with_the_eight_decimals_of_ase(potmap, tolerance):
    charges = {"Ca": 2, "C": 4, "O": -2}
    calcite("Ca", "C", "O", 4.99, 17.061, 1.2814).write("calcite.xyz")
    atoms = read_atoms("calcite.xyz")
    right = potmap.json("sites", "calcite.xyz", "--tolerance", 1e-13)["sites"]
    np.savetxt("ions.txt", atoms.positions)
    probed = potmap.json("probe", "calcite.xyz", "--points", "ions.txt", "--tolerance", tolerance)
    np.testing.assert_allclose(probed["potential"], [site["potential"] for site in right], rtol=0, atol=70 * tolerance)
    np.testing.assert_array_equal(probed["points"], atoms.positions)
    # The helper's Ewald sum has too few waves for twelve digits in so long a cell.
    assert probed["potential"][0] == pytest.approx(
        float(ewald(inline(atoms, charges), atoms.positions[0])), abs=1e-5 + 70 * tolerance
    )


def test_an_embedding_of_a_noisy_supercell_leaves_its_cluster_out(potmap):
    atoms = noisy(rock_salt("Mg", "O", 4.2), 3e-9)
    job = write_job(inline(atoms, {"Mg": 2, "O": -2}), tolerance=1e-4)
    report = potmap.json("table", job, "--exclude", "2.1,2.1,0,2.2", "-o", "charges.txt")
    table = np.loadtxt("charges.txt")
    assert len(report["excluded"]) == 7
    assert np.linalg.norm(table[:, :3] - [2.1, 2.1, 0], axis=1).min() == pytest.approx(2.1 * 2**0.5, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.cif", {}),
        ("a.cif.gz", {}),
        ("POSCAR.gz", {"format": "vasp"}),
        ("a.xyz.gz", {}),
        ("a.xyz", {"vec_cell": True}),
    ],
)
def test_files_that_ase_writes(potmap, name, options):
    rock_salt("Na", "Cl", 5.64).write(name, **options)
    assert energy(potmap, name) == pytest.approx(SALT_ENERGY, abs=1e-10)


def test_gzip_in_several_members_damaged_or_too_large(potmap):
    text = (DATA / "cscl.POSCAR").read_bytes()
    Path("two.gz").write_bytes(gzip.compress(text[:30]) + gzip.compress(text[30:]))
    assert energy(potmap, "two.gz") == pytest.approx(-VOLT * 1.762674773070988 / (4.123 * 3**0.5 / 2), abs=1e-11)
    Path("cut.gz").write_bytes(gzip.compress(text)[:-9])
    potmap.refuses("sites", "cut.gz", words=["truncated or damaged"])
    Path("large.gz").write_bytes(gzip.compress(bytes(70 << 20), 1))
    potmap.refuses("sites", "large.gz", words=["limit of 64 MB"])


@pytest.mark.parametrize("changing_cell", [False, True])
def test_every_frame_of_an_xdatcar(potmap, changing_cell):
    first, second = rock_salt("Na", "Cl", 5.64), rock_salt("Na", "Cl", 2 * 5.64 if changing_cell else 5.64)
    second.positions[0, 0] += 0 if changing_cell else 0.3
    write_atoms("XDATCAR", [first, second, first])
    done = potmap("sites", "XDATCAR", "--json")
    assert "3 frames; using the first" in done.stderr
    assert json.loads(done.stdout)["energy"] == pytest.approx(SALT_ENERGY, abs=1e-10)
    job = inline(read_atoms("XDATCAR", 1), {"Na": 1, "Cl": -1})
    right = second.get_chemical_symbols(), ewald(job, read_atoms("XDATCAR", 1).positions)
    assert energy(potmap, "XDATCAR", "--frame", 2) == pytest.approx(
        np.where(np.equal(right[0], "Na"), 0.5, -0.5) @ right[1], abs=1e-9
    )


def test_unwrapping_follows_whoever_calls_the_axis_open(potmap):
    def pair(pbc, **crystal):
        Path("pair.xyz").write_text(f'2\nLattice="12 0 0 0 12 0 0 0 12" pbc={pbc}\nK 1 1 1\nF 10 1 1\n')
        return write_job({"crystal": {"file": "pair.xyz", **crystal}}, {"name": "m", "axes": [[0, 1, 0]], "points": 2})

    open_axes = {"periodic": [False] * 3}
    for pbc, keys, distance in (
        ("F", {}, 9),
        ("F", open_axes, 9),
        ("F", {"unwrap": True}, 3),
        ("T", open_axes, 3),
        ("T", {**open_axes, "unwrap": False}, 9),
    ):
        assert energy(potmap, pair(pbc, **keys)) == pytest.approx(-VOLT / distance, abs=1e-13)
        potmap("run", "job.yaml")
        potmap("check", "job/m.h5")


FACES = [
    (rock_salt("Na", "Cl", 5.64), [0, 0, 1], None),
    (rock_salt("Na", "Cl", 5.64), [0, 0, 1], 0),
    (rock_salt("Mg", "O", 4.21).repeat((2, 1, 1)), [0, 1, 1], None),
    (rutile("Ti", "O", 4.594, 2.959), [1, 1, 0], None),
    (rutile("Ti", "O", 4.594, 2.959), [0, 0, -1], None),
    (perovskite("Sr", "Ti", "O", 3.905), [1, 0, 0], None),
    (wurtzite("Zn", "O", 3.25, 5.21), [1, 0, 0], None),
    (calcite("Ca", "C", "O", 4.99, 17.06, 1.28), [1, 0, 4], None),
]


@pytest.mark.parametrize("noise", [1e-9, 1e-6, 1e-4])
@pytest.mark.parametrize(("atoms", "miller", "at"), FACES)
def test_a_noisy_face_is_the_clean_one(potmap, atoms, miller, at, noise):
    """A shift of 1e-4 A of a charge of 4 changes the potential 2 A away by 1e-3 V, and some ten ions count."""
    normal = np.array(miller) @ atoms.cell.reciprocal()
    cut = {"miller": miller} if at is None else {"miller": miller, "at": at}

    def job(structure, **crystal):
        structure.write("POSCAR", format="vasp", direct=True)
        return write_job({"crystal": {"file": "POSCAR", **crystal}}, shape={"cuts": [cut]}, tolerance=1e-10)

    clean = potmap.json("surfaces", job(atoms), "--miller", *miller)["terminations"][0]
    top = (clean["at"] if at is None else at) / np.linalg.norm(normal)
    np.savetxt("points.txt", [(top + height) * normal / np.linalg.norm(normal) for height in (2, 3, 40)])
    right = potmap.json("probe", job(atoms), "--points", "points.txt")
    for crystal in ({}, {"symmetrize": 1e-3}):
        found = potmap.json("probe", job(noisy(atoms, noise), **crystal), "--points", "points.txt")
        np.testing.assert_allclose(found["potential"], right["potential"], rtol=0, atol=50 * noise + 1e-8)
        assert found["bulk_offset"] == pytest.approx(right["bulk_offset"], abs=200 * noise + 1e-8)
    assert potmap.json("surfaces", job(noisy(atoms, noise)), "--miller", *miller)["terminations"][0]["tasker"] != 3


def test_a_real_dipole_is_refused_with_the_least_polar_termination(potmap):
    atoms = rutile("Ti", "O", 4.594, 2.959)
    atoms.positions[2] += 0.002 * np.array([1, 1, 0]) / 2**0.5
    job = write_job(inline(atoms, {"Ti": 4, "O": -2}), shape={"cuts": [{"miller": [1, 1, 0]}]})
    dipole = -2 * 0.002 / (4.594 * 2**0.5 * 2.959)
    potmap.refuses("sites", job, words=[f"{dipole:.6g} e/A", "--symmetrize"])
    assert potmap.json("sites", job, "--symmetrize", 0.01)["surface_energy"] > 0


@pytest.mark.parametrize(
    ("atoms", "group"),
    [
        (wurtzite("Zn", "O", 3.25, 5.21), "P6_3mc"),
        (rutile("Ti", "O", 4.594, 2.959).repeat((3, 2, 1)), "P4_2/mnm"),
        (spinel("Mg", "Al", "O", 8.08, 0.2624), "Fd-3m"),
        (rock_salt("Na", "Cl", 5.64).repeat((6, 5, 5)), "Fm-3m"),
    ],
)
def test_symmetrize_keeps_the_frame_and_says_how_far_it_moved(potmap, atoms, group):
    rough = noisy(atoms, 2e-4)
    rough.set_cell(rough.cell + np.random.default_rng(1).uniform(-1e-4, 1e-4, (3, 3)), scale_atoms=True)
    rough.rotate(31, (1, 2, 3), rotate_cell=True)
    rough.translate([0.37, 0.11, 0.73])
    rough.write("POSCAR", format="vasp")
    given = potmap.json("sites", "POSCAR", "--tolerance", 1e-4)
    assert given["space_group"] != given["approximate_space_group"] == group
    done = potmap("sites", "POSCAR", "--symmetrize", 1e-3, "--json")
    ideal = json.loads(done.stdout)
    assert ideal["space_group"] == group
    move = np.linalg.norm([site["position"] for site in ideal["sites"]] - rough.positions, axis=1).max()
    assert 1e-4 < move < 1e-3
    assert f"symmetrized to {group}: the largest move is {move:.1e} A" in done.stderr


def test_the_surface_energy_does_not_depend_on_within(potmap):
    """Across the cut, n pairs of layers are n spacings apart."""
    reports = [potmap.json("sites", write_job(SURFACE), "--within", depth) for depth in (0, 1, 7)]
    assert len({report["energy"] for report in reports}) == 3
    assert "changes with --within" in reports[0]["energy_convention"]
    planes = sum(n * energy_between_layers(n) for n in range(1, 12))
    assert [report["surface_energy"] for report in reports] == pytest.approx([planes] * 3, abs=1e-12)
    slab = write_job(SALT, shape={"cuts": [{"miller": [0, 0, 1], "at": 0}, {"miller": [0, 0, -1], "at": 5}]})
    assert potmap.json("sites", slab, "--within", 1)["surface_energy"] == pytest.approx(planes, abs=1e-11)


def energy_between_layers(apart):
    """Minus half the interaction per area of two layers of rock salt (001), as a Fourier series."""
    k = np.pi * np.hypot(*np.meshgrid(np.arange(1, 25, 2), np.arange(1, 25, 2)))
    return -((-1) ** apart) * np.sum(4 * np.pi / k * np.exp(-k * apart))


@pytest.mark.parametrize(("preset", "miller"), [("rutile", [1, 1, 0]), ("fluorite", [1, 1, 1]), ("NaCl", [3, 1, 0])])
def test_the_surface_energy_is_that_of_a_thick_slab(potmap, preset, miller):
    crystal = {"crystal": {"preset": preset}}
    cut = {"miller": miller, "at": potmap.json("surfaces", preset, "--miller", *miller)["terminations"][0]["at"]}
    half = potmap.json("sites", write_job(crystal, shape={"cuts": [cut]}))["surface_energy"]
    under = {"miller": [-index for index in miller], "at": 30 - cut["at"] - 1e-3}
    assert potmap.json("sites", write_job(crystal, shape={"cuts": [cut, under]}))["surface_energy"] == pytest.approx(
        half, abs=1e-10
    )


@pytest.mark.parametrize("tolerance", [1e-6, 1e-12])
@pytest.mark.parametrize("height", [7, 10, 14])
def test_far_above_rutile_there_is_one_maximum_and_one_minimum(potmap, height, tolerance):
    job = write_job({"crystal": {"preset": "rutile"}}, shape={"cuts": [{"miller": [1, 1, 0]}]}, tolerance=tolerance)
    found = potmap.json("extrema", job, "--height", height)["height"]
    # The longest wave alone is left, and it is 0.0010448 V at 10 A.
    wave = 0.0010448 * np.exp(-2 * np.pi * (height - 10) / (4.5937 * 2**0.5))
    assert [point["potential"] for point in found["highest"] + found["lowest"]] == pytest.approx(
        [wave, -wave], rel=1e-3, abs=30 * tolerance
    )


def test_the_papers_table_tells_of_its_border(potmap):
    job = write_job(SALT, summation={"shells": 3})
    potmap.refuses("table", job, "--exclude", "0,6,0,1.1", "-o", "out.txt", words=["border of the 3-shell table"])
    assert "warning: some sites lie near the border" in potmap("sites", job, "--quiet").stderr


def test_a_side_file_that_fails_costs_only_itself(potmap):
    job = write_job(SURFACE, *({"name": name, "above": {"height": 1}, "points": 9} for name in "ab"), preview=True)
    Path("job/a.png/in the way").mkdir(parents=True)
    done = potmap("run", job, "--force", "--json", status=1)
    assert "the map is whole, but job/a.png was not made" in done.stderr
    assert "filesystem error" not in done.stderr
    assert [(entry["status"], len(entry.get("side_file_errors", []))) for entry in json.loads(done.stdout)["maps"]] == [
        ("done", 1),
        ("done", 0),
    ]
    potmap("check", "job/a.xmf")
    assert Path("job/a.xmf").exists() and Path("job/b.png").exists()
    os.removedirs("job/a.png/in the way")
    assert potmap.json("run", job, "--resume")["summary"]["skipped"] == 2
    assert Path("job/a.png").is_file()


def test_a_job_with_the_most_substitutions_is_stored_readably(potmap):
    sites = 2 * (np.indices((22, 22, 21)).reshape(3, -1).T[:10_000] + 1)
    defects = [{"substitute": site.tolist(), "element": "K", "charge": 1} for site in sites]
    line = {"name": "m", "axes": [[0.5, 0, 0]], "points": 2, "preview": True}
    potmap("run", write_job(SALT, line, defects=defects, tolerance=1e-6))
    potmap("check", "job/m.h5")
    potmap.refuses("run", write_job(SALT, line, defects=[*defects, {"remove": [0, 0, 0]}]), words=["limit is 10000"])


def test_a_cube_of_a_billion_cells_exports_in_little_memory(potmap):
    potmap("run", write_job(SALT, {"name": "m", "cells": [1000] * 3, "points": 2}))
    capped = lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))  # noqa: E731
    for name in ("m.cube", "m.xsf"):
        assert (
            "only the ions near its first corner" in potmap("export", "job/m.h5", "-o", name, preexec_fn=capped).stderr
        )
        assert 1000 < len(read_atoms(name)) < 20_000


def random_job(random):
    """A slab, cluster or cut crystal with defects and awkward names."""
    atoms = noisy(rock_salt("Mg", "O", random.uniform(4, 5)), random.choice([0, 1e-8, 1e-5]), random.integers(99))
    job = inline(atoms, {"Mg": 1 / 3, "O": -1 / 3 + random.choice([0, 1e-5])})
    for ion in job["crystal"]["ions"]:
        ion["label"] = str(random.choice(["null", "~", "a: b", 'it\'s "x"', "1e3", "#1", "é\u00a0\\", " [", ""]))
    kind = random.integers(4)
    if kind == 0:
        job["crystal"]["periodic"] = [bool(flag) for flag in random.permutation([True, False, random.random() < 0.5])]
        job["crystal"]["lattice"] = (
            np.array(job["crystal"]["lattice"]) * np.where(job["crystal"]["periodic"], 1, 4)[:, None]
        ).tolist()
        job["crystal"]["unwrap"] = bool(random.integers(2))
        for ion in job["crystal"]["ions"]:
            ion["at"] = np.where(job["crystal"]["periodic"], ion["at"], (np.array(ion["at"]) / 4 - 0.05) % 1).tolist()
    elif kind > 1:
        job["shape"] = {
            "cuts": [{"miller": random.permutation([0, random.integers(2), random.choice([-1, 1])]).tolist()}]
        }
    if kind == 1:
        job["crystal"]["symmetrize"] = 1e-3
        job["defects"] = [{"substitute": [0, 0, 0], "element": "No", "charge": random.normal()}]
    if kind == 2:
        job["defects"] = [{"add": random.uniform(20, 30, 3).tolist(), "element": "X", "charge": 1e-7}]
    place = (
        {"above": {"height": random.uniform(1, 2)}} if kind > 1 else {"cells": random.choice([1e-3, 1, 7], 3).tolist()}
    )
    the_map = {"name": str(random.choice(["m", "no", "1.0", "a\u00a0b", "{x}"])), "points": 3, **place}
    return {**job, "units": str(random.choice(["volt", "reduced"])), "tolerance": 10 ** random.uniform(-7, -3)}, the_map


@pytest.mark.parametrize("seed", range(24))
def test_a_stored_job_gives_the_same_map(potmap, seed):
    job, the_map = random_job(np.random.default_rng(seed))
    (first,) = potmap.json("run", write_job(job, the_map))["maps"]
    Path("again.yaml").write_bytes(read(first["file"], "job"))
    (second,) = potmap.json("run", "again.yaml")["maps"]
    np.testing.assert_array_equal(read(second["file"]), read(first["file"]))
    assert read(second["file"], "job") == read(first["file"], "job")
    assert yaml.safe_load(read(first["file"], "job"))["maps"][0]["name"] == the_map["name"]


@pytest.mark.parametrize("seed", range(16))
def test_a_job_from_init_is_the_crystal_that_init_was_given(potmap, seed):
    random = np.random.default_rng(seed)
    atoms = noisy(rock_salt("Na", "Cl", 5.64), 1e-6, seed)
    atoms.set_initial_charges(np.where(atoms.symbols == "Na", 0.9, -0.9) + 1e-5 * random.normal(size=8))
    atoms.new_array("resp", 0.5 * atoms.get_initial_charges().round(1))
    source = str(random.choice(["NaCl", "a [1]*.xyz", "folder/b.xyz.gz", os.fsdecode(b"\xe9.xyz")]))
    Path("folder").mkdir()
    choices = [
        ["--charges", "Na=0.87,Cl=-0.86", "--neutralize"],
        ["--symmetrize", 1e-4],
        ["--units", "reduced"],
        ["--tolerance", 1.25e-7],
    ]
    if source != "NaCl":
        atoms.write(source, format="extxyz")
        choices.append(["--charge-column", "resp"])
    options = [word for choice in choices if random.random() < 0.5 for word in choice]
    potmap("init", source, *options, "-o", "jobs/new/job.yaml", errors="replace")
    assert potmap.json("sites", "jobs/new/job.yaml") == potmap.json("sites", source, *options, errors="replace")
    potmap("init", source, *options, "--miller", 0, 1, 1, "-o", "face.yaml", errors="replace")
    potmap("run", "face.yaml", "--dry-run")


def test_a_file_of_the_wrong_kind_is_named_for_what_it_is(potmap):
    potmap.refuses("run", CONFIGS / "calcite.cif", words=["structure file", "potmap init"])
    potmap.refuses("average", DATA / "version1.h5", words=["HDF5", "the job that made it"])
