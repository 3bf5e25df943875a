"""Islands, pits and particles; selectors; and the list of a job's atoms."""

import itertools
from pathlib import Path

import ase.io
import h5py
import numpy as np
import pytest
import yaml
from helpers import CONFIGS, ROOT, probe, read, write_job, write_problem
from surfaces import CALCITE, CRYSTALS, Atoms, assert_within, plain_sum, random_crystal

POINTS = np.array([[0.3, 0.4, 2.0], [-7.1, -2.2, 0.9], [14.5, 3.3, 2.6]])
FLUORITE = {"crystal": {"preset": "fluorite"}, "upright": [1, -1, 0], "shape": {"cuts": [{"miller": [1, 1, 1]}]}}


@pytest.mark.parametrize("kind", ["island", "pit"])
@pytest.mark.parametrize(("seed", "layers"), [(0, 1), (1, 1), (2, 2)])
def test_a_disc_is_neutral_and_the_sum_over_its_ions(potmap, kind, seed, layers):
    crystal, radius = random_crystal(seed, centric=seed % 2), 9
    cut = {"miller": [0, 0, 1], "at": 0, "compensate": True}
    flat = {"crystal": crystal, "upright": True, "shape": {"cuts": [cut]}}
    job = flat | {"shape": {"cuts": [cut], kind: {"radius": radius, "layers": layers}}}
    with_disc, shift = Atoms(potmap, job, "--within", 14), np.zeros(3)
    if kind == "island":  # the terrace around it is the flat face, that many cells lower
        flat["shape"] = {"cuts": [cut | {"at": -layers}]}
        shift[2] = layers / np.linalg.norm(np.linalg.inv(crystal["lattice"])[:, 2])
    without = Atoms(potmap, flat, "--within", 22)
    without.positions -= shift

    places = np.unique(np.vstack([with_disc.positions, without.positions]).round(8), axis=0)
    places = places[(np.hypot(*places.T[:2]) < 14) & (places[:, 2] > -5.9 * (layers + 1))]
    changes = with_disc.charge_at(places) - without.charge_at(places)
    places, changes = places[np.abs(changes) > 1e-12], changes[np.abs(changes) > 1e-12]
    assert changes.sum() == pytest.approx(0, abs=1e-12) == with_disc.json["net_charge"]
    assert radius - 2 < np.hypot(*places.T[:2]).max() < radius + 1e-3
    right = probe(potmap, flat, POINTS + shift)[0]["potential"] + plain_sum(places, changes, POINTS)
    assert_within(probe(potmap, job, POINTS)[0]["potential"], right, atol=1e-6)  # places have 8 decimals


@pytest.mark.parametrize(
    "shape",
    [{"cuts": [{"miller": [1, 0, 4]}], kind: {"radius": 9}} for kind in ("island", "pit")]
    + [{"particle": {"radius": 9, "neutral": True}}, {"particle": {"faces": [{"miller": [1, 0, 4], "distance": 7}]}}],
)
def test_round_features_keep_carbonates_whole_and_are_stored(potmap, shape):
    job = {"crystal": CALCITE, "shape": shape, "tolerance": 1e-8}
    atoms = Atoms(potmap, job, "--within", 13)
    for element, other, wanted in (("C", "O", 3), ("O", "C", 1)):
        counts, positions = atoms.neighbours(element, other, 1.4)
        assert set(counts[np.linalg.norm(positions, axis=1) < 10]) == {wanted}
    plane = {"name": "m", "plane": {"miller": [0, 1, 0], "through": "feature", "size": 25}, "points": 21}
    potmap("run", write_job(job, plane), "-o", ".")
    assert potmap.json("check", "m.h5")["faults"] == []


def test_a_particles_faces_stand_for_their_families(potmap):
    faces = [{"miller": [1, 0, 0], "distance": 6}, {"miller": [1, 1, 1], "distance": 8}]
    job = {"crystal": {"preset": "NaCl"}, "shape": {"particle": {"faces": faces, "center": [2.8201, 0, 0]}}}
    steps = np.array(list(itertools.product(range(-2, 3), repeat=3)))
    steps = steps[np.abs(steps).sum(axis=1) * 2.8201 / np.sqrt(3) <= 8]
    charges = -((-1.0) ** steps.sum(axis=1))
    atoms = Atoms(potmap, job)
    assert (len(atoms.charges), atoms.json["net_charge"]) == (len(steps), charges.sum())
    right = plain_sum(2.8201 * np.add(steps, [1, 0, 0]), charges, POINTS)
    assert_within(probe(potmap, job, POINTS)[0]["potential"], right, atol=1e-11)


@pytest.mark.parametrize("seed", range(3))
def test_a_neutral_particle_loses_its_least_bound_ions(potmap, seed):
    def particle(**more):
        return {
            "crystal": random_crystal(seed, centric=True),
            "shape": {"particle": {"radius": 9, "centre": [1, 0, 2], **more}},
        }

    whole, neutral = Atoms(potmap, particle()), Atoms(potmap, particle(neutral=True))
    positions, charges = whole.positions, whole.charges
    while charges.sum() != 0:
        distances = np.linalg.norm(positions[:, None] - positions, axis=2) + np.diag(np.full(len(charges), np.inf))
        energies = np.where(charges * charges.sum() > 0, charges * (charges / distances).sum(axis=1), -np.inf)
        positions, charges = (np.delete(each, energies.argmax(), axis=0) for each in (positions, charges))
    assert neutral.json["net_charge"] == 0
    np.testing.assert_array_equal(neutral.positions, positions)


@pytest.mark.parametrize("radius", [8, 10, 12])
def test_charges_of_two_three_and_minus_four_make_a_neutral_garnet(potmap, radius):
    crystal = {"file": str(ROOT / "benchmarks" / "pyrope.cif")}
    atoms = Atoms(potmap, {"crystal": crystal, "shape": {"particle": {"radius": radius, "neutral": True}}})
    assert atoms.charges.sum() == 0
    assert (atoms.elements == "O").sum() == 4 * (atoms.elements == "Si").sum()


@pytest.mark.parametrize(
    ("name", "shape", "words"),
    [
        ("rutile", {"particle": {"faces": [{"miller": [1, 1, 0], "distance": 9}]}}, ["4 faces", "enclose no particle"]),
        ("wurtzite", {"particle": {"faces": [{"miller": [1, 0, 1], "distance": 9}]}}, ["enclose no particle"]),
        ("MgO", {"particle": {}}, ["'faces' or a 'radius'"]),
        ("MgO", {"particle": {"radius": 0.1, "centre": [1, 1, 1]}}, ["too small"]),
        ("MgO", {"particle": {"radius": 1e5}}, ["the limit is"]),
        ("MgO", {"cuts": [{"miller": [0, 0, 1]}], "particle": {"radius": 9}}, ["in place of other cuts"]),
        (
            "MgO",
            {"cuts": [{"miller": [0, 0, 1]}], "island": {"radius": 1}},
            ["too small to be neutral", "2.11 or more"],
        ),
        (
            "MgO",
            {"cuts": [{"miller": [0, 0, s], "at": 0} for s in (1, -1)], "pit": {"radius": 9, "layers": 2}},
            ["through"],
        ),
        ("MgO", {"pit": {"radius": 9}}, ["needs a surface"]),
    ],
)
def test_bad_features_are_refused(potmap, name, shape, words):
    potmap.refuses("atoms", write_problem({"crystal": CRYSTALS[name], "shape": shape}), words=["job.yaml:", *words])


def stored_defects(potmap, job):
    done = potmap(
        "run", write_job(job, {"name": "m", "above": {"height": 4, "centre": "feature"}, "points": 2}), "-o", "."
    )
    return yaml.safe_load(read("m.h5", "job"))["defects"], done.stderr


@pytest.mark.parametrize(("element", "layer", "count"), [("F", 1, 1), ("F", 2, 3), ("Ca", 2, 1), ("f", 5, 4)])
def test_a_selector_takes_the_nearest_ions_of_its_layer(potmap, element, layer, count):
    near = [1.3, 6.1, 0]
    atoms = Atoms(potmap, FLUORITE, "--within", 16)
    own = atoms.positions[atoms.elements == element.capitalize()]
    own = own[np.isclose(own[:, 2], np.unique(own[:, 2].round(6))[-layer], atol=1e-5)]
    right = own[np.argsort(np.linalg.norm(own - near, axis=1))[:count]]
    selector = {"element": element, "layer": layer, "near": near, "count": count}
    defects, said = stored_defects(potmap, FLUORITE | {"defects": [{"remove": selector}]})
    assert_within([each["remove"] for each in defects], right, atol=1e-12)
    assert f"the selector takes the {element.capitalize()} at [" in said


def test_selectors_add_substitute_and_move(potmap):
    calcium = {"element": "Ca", "layer": 1}
    defects = [
        {"add": {"over": calcium, "height": 2.5}, "element": "Na", "charge": 1},
        {"substitute": calcium, "charge": 1.5},
        {"remove": calcium},
        {"move": {"element": "F", "near": [9, 9, 9]}, "to": [9, 9, 1]},
    ]
    job = FLUORITE | {"defects": defects}
    (added, first, changed, second, taken, moved), _ = stored_defects(potmap, job)
    assert_within(np.subtract(added["add"], first["remove"]), [0, 0, 2.5], atol=1e-12)
    assert changed == {"add": first["remove"], "element": "Ca", "charge": 1.5}
    assert np.linalg.norm(np.subtract(first["remove"], second["remove"])) == pytest.approx(5.463 / np.sqrt(2), abs=1e-3)
    assert (taken["remove"][2], moved["element"]) == (0, "F")
    places = [added["add"], first["remove"], second["remove"], taken["remove"], [9, 9, 1]]
    right = probe(potmap, FLUORITE, POINTS)[0]["potential"] + plain_sum(places, np.array([1, -0.5, -2, 1, -1]), POINTS)
    assert_within(probe(potmap, job, POINTS)[0]["potential"], right, atol=2e-11)


def test_the_ceria_example_reduces_two_neighbours_of_its_vacancy(potmap):
    potmap("run", CONFIGS / "ceria_vacancy.yaml", "-o", ".")
    vacancy, *others = yaml.safe_load(read("top.h5", "job"))["defects"]
    reduced = [each["add"] for each in others if each.get("charge") == 3]
    bonds = np.linalg.norm(np.subtract(reduced, vacancy["remove"]), axis=1)
    assert_within(bonds, [5.411 * np.sqrt(3) / 4] * 2, atol=1e-9)


def test_a_selector_goes_by_site_label_in_the_bulk_and_in_a_slab(potmap):
    ions = [("Mg", "Mg1", 2, [0, 0, 0.3]), ("F", "Fa", -1, [0.5, 0, 0.4]), ("F", "Fb", -1, [0.5, 0.5, 0.2])]
    ions = [{"element": e, "label": label, "charge": q, "at": at} for e, label, q, at in ions]
    for periodic, layer, height in ((True, {}, 2), (False, {"layer": 1}, 2)):
        crystal = {"lattice": np.diag([4, 4, 10]).tolist(), "ions": ions, "periodic": [True, True, periodic]}
        job = {"crystal": crystal, "defects": [{"remove": {"element": "fb", "near": [1, 1, 4], **layer}}]}
        assert f"the F at [2, 2, {height}]" in potmap("atoms", write_problem(job)).stderr


@pytest.mark.parametrize(
    ("job", "selector", "words"),
    [
        (FLUORITE, {"element": "O"}, ["no ion has the element or label 'O'", "Ca or F"]),
        (FLUORITE, {"element": "F", "near": [0, 0, 1e4]}, ["finds no F"]),
        ({"crystal": {"preset": "MgO"}}, {"element": "O", "layer": 1}, ["'layer' needs a surface"]),
        (
            {
                "crystal": {"preset": "MgO"},
                "shape": {"cuts": [{"miller": [0, 0, s], "at": 0.25 * (1 - s)} for s in (1, -1)]},
            },
            {"element": "O", "layer": 3},
            ["no O in layer 3", "2 such layers"],
        ),
        (
            {"crystal": {"preset": "MgO"}, "shape": {"particle": {"radius": 2.2}}},
            {"element": "O", "count": 7},
            ["only 6 O"],
        ),
    ],
)
def test_a_selector_that_matches_nothing_is_refused(potmap, job, selector, words):
    potmap.refuses("sites", write_problem(job | {"defects": [{"remove": selector}]}), words=["job.yaml:", *words])


def test_atoms_writes_a_particle_that_ase_and_potmap_read(potmap):
    job = CONFIGS / "fluorite_particle.yaml"
    listed = potmap.json("atoms", job, "-o", "particle.xyz")
    atoms = ase.io.read("particle.xyz")
    assert atoms.get_chemical_formula() == listed["formula"]
    assert atoms.get_initial_charges().sum() == listed["net_charge"] == 0
    assert potmap("atoms", job).stdout == Path("particle.xyz").read_text()
    first, second = (potmap.json("probe", each, "--at", 20, 1, 2)["potential"] for each in (job, "particle.xyz"))
    assert first == pytest.approx(second, abs=1e-11)


def test_atoms_lists_the_surface_under_a_high_map_in_angstrom(potmap):
    job = write_job(FLUORITE | {"units": "reduced"}, {"name": "m", "above": {"height": 9, "size": 8}, "points": 2})
    assert "net_charge" not in potmap.json("atoms", job, "-o", "top.xyz")
    distances = ase.io.read("top.xyz").get_all_distances()
    assert distances[distances > 0].min() == pytest.approx(5.463 * np.sqrt(3) / 4, abs=1e-3)
    assert "warning: no ion" in potmap("atoms", job, "--within", 1).stderr
    potmap.refuses("atoms", job, "-o", job, words=["job.yaml"])


def test_an_islands_rim_has_the_least_dipole_and_a_note_gives_it(potmap):
    """The circle holds 12 of each F and 13 Ca. One Ca of the outer ring is left out, and nothing can cancel that."""
    job = FLUORITE | {"shape": FLUORITE["shape"] | {"island": {"radius": 6.8}}}
    atoms = Atoms(potmap, job, "--within", 10)
    own = atoms.positions[:, 2] > -2
    dipole = np.linalg.norm(atoms.charges[own] @ atoms.positions[own])
    assert dipole == pytest.approx(2 * 5.463 * 1.5**0.5, abs=1e-9)
    assert f"a dipole of {dipole:.3g} e A" in potmap("atoms", "job.yaml").stderr


def test_a_ring_that_is_partly_taken_is_taken_evenly(potmap):
    """On rock salt (001), this circle has more ions of one sign, and a ring of them on its rim."""
    job = {"crystal": {"preset": "NaCl"}, "units": "reduced", "upright": [1, 0, 0]}
    atoms = Atoms(potmap, job | {"shape": {"cuts": [{"miller": [0, 0, 1]}], "island": {"radius": 2.3}}}, "--within", 4)
    own = atoms.positions[:, 2] > -0.5
    assert own.sum() == 18
    assert np.linalg.norm(atoms.charges[own] @ atoms.positions[own]) < 1.01  # no three of that ring add up to less


def test_a_map_around_a_particle_has_its_margin(potmap):
    job = {"crystal": {"preset": "rutile"}, "shape": {"particle": {"radius": 7, "centre": [30, 0, 1]}}}
    positions = Atoms(potmap, job).positions
    potmap("run", write_job(job, {"name": "m", "around": 3, "points": 4}), "-o", ".")
    stored = yaml.safe_load(read("m.h5", "job"))["maps"][0]
    assert_within(stored["origin"], positions.min(axis=0) - 3, atol=1e-12)
    assert_within(stored["axes"], np.diag(np.ptp(positions, axis=0) + 6), atol=1e-12)
    potmap.refuses("run", write_job(FLUORITE, {"name": "m", "around": 3, "points": 4}), words=["'around'", "'above'"])


@pytest.mark.parametrize("whole", [True, False])
def test_molybdate_is_a_group_unless_the_job_says_otherwise(potmap, whole):
    shape = {"particle": {"radius": 8}} | ({} if whole else {"metal_groups": False})
    job = {"crystal": {"file": str(CONFIGS / "recipes" / "powellite.cif")}, "shape": shape}
    counts, _ = Atoms(potmap, job).neighbours("Mo", "O", 2)
    assert (set(counts) == {4}) == whole
    potmap("run", write_job(job, {"name": "m", "around": 1, "points": 3}), "-o", ".")
    assert potmap.json("check", "m.h5")["ok"]
    if not whole:  # as releases stored it that knew no such groups
        with h5py.File("m.h5", "r+") as file:
            text = file.pop("job")[()].decode()
            assert "metal_groups" in text
            file["job"] = text.replace("  metal_groups: false\n", "")
        assert potmap.json("check", "m.h5")["ok"]
