"""Crystal fields and field gradients, against published values and projections of Ewald's sum."""

import math

import numpy as np
import pytest
from ase.data import chemical_symbols
from helpers import CONFIGS, SURFACE, TRICLINIC, VOLT, ewald, probe, write_problem
from scipy.special import lpmv

PYROCHLORE = CONFIGS / "yb2ti2o7.cif"


def terms(found, name="coefficients"):
    return {(term["l"], term["m"]): term["value"] for term in found[name]}


def projections(potential, centre, radius):
    """Of the potential on a sphere, by a rule that is exact to the degree 27."""
    cosines, weights = np.polynomial.legendre.leggauss(14)
    cosine, phi = np.meshgrid(cosines, 2 * np.pi * np.arange(28) / 28, indexing="ij")
    sine = np.sqrt(1 - cosine**2)
    values = np.reshape(
        potential(centre + radius * np.stack([sine * np.cos(phi), sine * np.sin(phi), cosine], -1)), phi.shape
    )
    found = {}
    for rank in range(7):
        for m in range(-rank, rank + 1):
            factor = (-1) ** abs(m) * math.sqrt(
                (1 + (m != 0)) * math.factorial(rank - abs(m)) / math.factorial(rank + abs(m))
            )
            harmonic = factor * lpmv(abs(m), rank, cosine) * (np.sin(-m * phi) if m < 0 else np.cos(m * phi))
            found[rank, m] = (2 * rank + 1) / 2 * weights @ (values * harmonic).mean(axis=1) / radius**rank
    return found


@pytest.mark.parametrize("background", [False, True])
def test_a_triclinic_site_and_each_elements_share(potmap, background):
    job = {"crystal": TRICLINIC["crystal"] | ({"charges": {"F": -0.5}, "background": True} if background else {})}
    found = potmap.json("crystal-field", write_problem(job), "--site", "Mg")
    assert (found["symmetry"], found["site"]) == ("1 (C1)", "Mg")
    radius, volume = 0.6, np.linalg.det(job["crystal"]["lattice"])
    for ion in job["crystal"]["ions"]:
        charge = -0.5 if background and ion["element"] == "F" else ion["charge"]
        alone = {"crystal": job["crystal"] | {"ions": [ion | {"charge": charge}]}}
        right = projections(lambda points, alone=alone: ewald(alone, points), found["position"], radius)
        # The helper's sum lacks a charged cell's constant, and has the background's r^2 and the ion's own pole.
        right[0, 0] -= (
            VOLT
            * charge
            * (np.pi / 4 / volume ** (1 / 3) + 2 * np.pi / 3 * radius**2 / volume + (ion["element"] == "Mg") / radius)
        )
        assert {(t["l"], t["m"]): t["shares"][ion["element"]] for t in found["coefficients"]} == pytest.approx(
            right, abs=1e-10
        )
    for term in found["coefficients"]:
        assert sum(term["shares"].values()) == pytest.approx(term["value"], abs=10 * term["error"])


@pytest.mark.parametrize(
    ("job", "place", "symmetry"),
    [
        (SURFACE, ["--site", "Na"], "4mm (C4v)"),
        (SURFACE, ["--at", 0.3, 0.3, 1], "m (Cs)"),
        ({"crystal": {"preset": "MgO"}, "defects": [{"remove": [0, 0, 0]}]}, ["--site", "O"], "4mm (C4v)"),
        ({"crystal": {"preset": "MgO"}, "defects": [{"remove": [0, 0, 0]}]}, ["--at", 0, 0, 0], "m-3m (Oh)"),
        ({"crystal": {"preset": "rutile"}, "shape": {"particle": {"radius": 7}}}, ["--site", "Ti"], "mmm (D2h)"),
        ({"crystal": {"preset": "wurtzite"}}, ["--site", "Zn"], "3m (C3v)"),
        ({"crystal": {"preset": "zincblende"}}, ["--site", "Zn"], "-43m (Td)"),
    ],
)
def test_any_solid_against_its_own_potential_on_a_sphere(potmap, job, place, symmetry):
    found = potmap.json("crystal-field", write_problem(job), *place)
    assert found["symmetry"] == symmetry
    right = projections(lambda points: probe(potmap, job, points)[0]["potential"], found["position"], 0.3)
    right[0, 0] = probe(potmap, job, found["position"])[0]["potential"][0]
    assert terms(found) == pytest.approx(right, abs=1e-7)
    for term in found["coefficients"]:
        assert sum(term["shares"].values()) == pytest.approx(term["value"], abs=1e-10)


@pytest.mark.parametrize(
    ("within", "right"),
    [
        (
            ["--within", 3],
            [0.53552196, -0.04430884, 0.33472584, 0.00032957, 0.00302494, 0.00313667],
        ),  # PyCrystalField's
        ([], [1.40884106, -0.03958450, 0.26073787, 0.00037919, 0.00351763, 0.00355011]),  # of an independent sum
    ],
)
def test_ytterbium_titanate(potmap, within, right):
    command = "crystal-field", PYROCHLORE, "--site", "Yb", "--z", 1, 1, 1, "--x", 1, -2, 1, "--ion", "Yb3+", *within
    found = potmap.json(*command)
    stevens, allowed = terms(found, "stevens"), [(2, 0), (4, 0), (4, 3), (6, 0), (6, 3), (6, 6)]
    turned = np.sign(stevens[4, 3])  # with x
    assert [stevens.pop(key) * turned ** key[1] for key in allowed] == pytest.approx(right, rel=1e-5, abs=1e-8)
    assert max(map(abs, stevens.values())) < 1e-10
    assert (found["symmetry"], found["radial"]) == ("-3m (D3d)", pytest.approx([0.30459, 1.55298, 7.21309]))
    rows = lambda *more: sum(line[:2].strip().isdigit() for line in potmap(*command, *more).stdout.splitlines())  # noqa: E731
    assert (rows(), rows("--all")) == (7 + 6, 49 + 27)


def test_the_cubic_ratios_in_either_units(potmap):
    found = potmap.json("crystal-field", "fluorite", "--site", "Ca", "--ion", "Er3+")
    stevens, wybourne = terms(found, "stevens"), terms(found, "wybourne")
    assert (stevens[4, 4] / stevens[4, 0], stevens[6, 4] / stevens[6, 0]) == pytest.approx((5, -21), rel=1e-9)
    assert (wybourne[4, 4] / wybourne[4, 0], wybourne[6, 4] / wybourne[6, 0]) == pytest.approx(
        (math.sqrt(5 / 14), -math.sqrt(7 / 2)), rel=1e-9
    )
    reduced = potmap.json("crystal-field", "fluorite", "--site", "Ca", "--ion", "Er3+", "--units", "reduced")
    assert terms(reduced, "stevens") == pytest.approx(stevens, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(("electrons", "element"), list(enumerate(chemical_symbols[58:71], 1)))
def test_stevens_factors_by_hunds_rules(potmap, electrons, element):
    """In the state with M = J, an operator and its equivalent have the same mean."""
    orbitals = [3, 2, 1, 0, -1, -2, -3, 3, 2, 1, 0, -1, -2][:electrons]
    big_l, spin = sum(orbitals), min(electrons, 14 - electrons) / 2
    j = big_l + spin if electrons >= 7 else big_l - spin
    found = potmap.json("crystal-field", write_problem(TRICLINIC), "--site", "Mg", "--ion", element + "3+")
    cosines, weights = np.polynomial.legendre.leggauss(12)
    falling = lambda x, count: math.prod(x - n for n in range(count))  # noqa: E731
    for rank, norm in ((2, 2), (4, 8), (6, 16)):
        densities = [lpmv(abs(m), 3, cosines) ** 2 for m in orbitals]
        mean = sum(weights @ (each * lpmv(0, rank, cosines)) / (weights @ each) for each in densities)
        if electrons < 7 and falling(2 * j, rank):  # from the stretched L to J = L - S, by Wigner and Eckart
            mean *= falling(2 * j + 1, rank + 1) / falling(2 * big_l + 1, rank + 1)
            mean *= falling(2 * big_l + 1 + rank, rank + 1) / falling(2 * j + 1 + rank, rank + 1)
        operator = norm * falling(2 * j, rank) / 2**rank
        right = terms(found, "wybourne")[rank, 0] * mean / operator if operator else 0
        assert terms(found, "stevens")[rank, 0] == pytest.approx(right, rel=1e-10, abs=1e-13)


def test_any_ion_with_its_integrals_and_bad_requests(potmap):
    site = "crystal-field", "MgO", "--site", "Mg"
    found = potmap.json(*site, "--ion", "Ni2+", "--radial", 1.1, 3, 0)
    assert "stevens" not in found
    assert terms(found, "wybourne")[4, 0] == pytest.approx(
        -1000 * 3 * 0.529177210544**4 * terms(found)[4, 0], rel=1e-12
    )
    for ion in ("Ni2+", "Eu2+", "Qq3+"):
        potmap.refuses(*site, "--ion", ion, words=[ion, "--radial"])
    potmap.refuses("crystal-field", "MgO", words=["--site", "--at"])
    potmap.refuses("crystal-field", "MgO", "--site", "Yb", words=["'Yb'", "Mg"])
    potmap.refuses(*site, "--z", 1, 1, 1, "--x", 2, 2, 2, words=["--x", "along z"])
    assert "moved by" in potmap("crystal-field", "MgO", "--at", 2.1055, 0, 0).stderr


@pytest.mark.parametrize("units", ["volt", "reduced"])
def test_principal_axes_and_the_quadrupole_coupling(potmap, units):
    nucleus = "--quadrupole", "Mg=0.1994", "--sternheimer", "-3.5"
    found = potmap.json("sites", write_problem(TRICLINIC | {"units": units}), *nucleus)["sites"]
    axes, (xx, yy, zz, xy, yz, xz) = np.array(found[0]["principal_axes"]), found[0]["gradient"]
    np.testing.assert_allclose(
        axes @ [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]] @ axes.T, np.diag(found[0]["principal_values"]), atol=1e-10
    )
    assert np.linalg.det(axes) == pytest.approx(1, abs=1e-12)
    site, step = np.array(TRICLINIC["crystal"]["ions"][0]["at"]) @ TRICLINIC["crystal"]["lattice"], 0.004
    around = ewald(TRICLINIC, site + np.outer([-step, 0, step], axes[2])) - 2 * VOLT / step * np.array([1, 0, 1])
    assert found[0]["quadrupole_coupling"] == pytest.approx(
        2.41799 * 0.1994 * 4.5 * np.diff(around, 2)[0] / step**2, rel=1e-4
    )
    assert "quadrupole_coupling" not in found[1]
    potmap.refuses("sites", "job.yaml", "--quadrupole", "27Al=0.1466", words=["--quadrupole", "27Al"])
