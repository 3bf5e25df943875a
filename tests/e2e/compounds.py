"""Compounds whose oxidation states are textbook knowledge, built by ASE from their prototypes.

The states and the structural parameters are model-labelled: rounded values from the general literature.
Each entry is the atoms, and the states of each element.
"""

import numpy as np
from ase import Atoms
from ase.spacegroup import crystal

HALF, QUARTER = (0.5, 0.5, 0.5), (0.25, 0.25, 0.25)
ORIGIN = (0, 0, 0)


def build(group, cell, *sites, setting=1):
    cell = [cell] * 3 if np.isscalar(cell) else [cell[0], *cell] if len(cell) == 2 else list(cell)
    angles = [90, 90, 120 if 143 <= group <= 194 else 90]
    elements, positions = map(list, zip(*sites, strict=True))
    return crystal(
        elements, [tuple(at) for at in positions], spacegroup=group, setting=setting, cellpar=(cell + angles)[:6]
    )


def binary(group, second):
    return lambda a, b, length: build(group, length, (a, ORIGIN), (b, second))


rock_salt, caesium_chloride = binary(225, HALF), binary(221, HALF)
zinc_blende, fluorite = binary(216, QUARTER), binary(225, QUARTER)


def wurtzite(a, b, width, height):
    return build(186, (width, height), (a, (1 / 3, 2 / 3, 0)), (b, (1 / 3, 2 / 3, 0.379)))


def rutile(a, b, width, height):
    return build(136, (width, height), (a, ORIGIN), (b, (0.305, 0.305, 0)))


def perovskite(a, b, x, length):
    return build(221, length, (a, ORIGIN), (b, HALF), (x, (0.5, 0.5, 0)))


def corundum(a, b, width, height):
    return build(167, (width, height), (a, (0, 0, 0.35)), (b, (0.308, 0, 0.25)))


def spinel(a, b, x, length, u):
    return build(227, length, (a, (0.125,) * 3), (b, HALF), (x, (u,) * 3), setting=2)


def pyrite(a, b, length, u):
    return build(205, length, (a, ORIGIN), (b, (u,) * 3))


def calcite(a, b, x, width, height, bond):
    return build(167, (width, height), (a, ORIGIN), (b, (0, 0, 0.25)), (x, (bond / width, 0, 0.25)))


def layered(a, b, x, width, height, z):
    """Alpha-NaFeO2 for z near 0.24, and delafossite for z near 0.11."""
    return build(166, (width, height), (a, ORIGIN), (b, (0, 0, 0.5)), (x, (0, 0, z)))


def cadmium_iodide(a, b, width, height, z):
    return build(164, (width, height), (a, ORIGIN), (b, (1 / 3, 2 / 3, z)))


def brucite(a, x, h, width, height, z):
    return build(164, (width, height), (a, ORIGIN), (x, (1 / 3, 2 / 3, z)), (h, (1 / 3, 2 / 3, z + 0.96 / height)))


def dumbbells(a, b, width, height, bond):
    return build(139, (width, height), (a, ORIGIN), (b, (0, 0, 0.5 - bond / height / 2)))


def ilmenite(a, b, x, width, height):
    return build(148, (width, height), (a, (0, 0, 0.3554)), (b, (0, 0, 0.1464)), (x, (0.3172, 0.0234, 0.245)))


def zircon(a, b, x, width, height, y, z):
    return build(141, (width, height), (a, (0, 0.75, 0.125)), (b, (0, 0.25, 0.375)), (x, (0, y, z)), setting=2)


def scheelite(a, b, x, width, height):
    at = (0.784 / width, 0.25 - 1.26 / width, 0.125 + 0.966 / height)
    return build(88, (width, height), (a, (0, 0.25, 0.625)), (b, (0, 0.25, 0.125)), (x, at), setting=2)


def barite(a, b, x, cell, bond):
    centre = np.array([0.063, 0.25, 0.691])
    arms = np.array([[-0.91, 0, -0.41], [0.69, 0, -0.72], [0.11, -0.82, 0.57]]) * bond / np.array(cell)
    return build(62, cell, (a, (0.185, 0.25, 0.16)), (b, centre), *((x, centre + arm) for arm in arms))


def octahedra(a, b, x, length, bond):
    return build(225, length, (a, QUARTER), (b, ORIGIN), (x, (bond / length, 0, 0)))


def elpasolite(a, b, c, x, length, bond):
    return build(225, length, (a, QUARTER), (b, HALF), (c, ORIGIN), (x, (bond / length, 0, 0)))


def with_ion(frame, symbols, positions):
    """The frame, with a molecular ion at the cell's origin, wrapped as a DFT program would."""
    atoms = frame + Atoms(symbols, positions)
    atoms.wrap()
    return atoms


def cage(b, x, length):
    return build(221, length, (b, HALF), (x, (0.5, 0.5, 0)))


def around(count, radius, height, turn=0.0):
    angles = 2 * np.pi * (np.arange(count) + turn) / count
    return [(radius * np.cos(angle), radius * np.sin(angle), height) for angle in angles]


AMMONIUM = "NH4", [ORIGIN, (0, 0, 1.03), *around(3, 0.97, -0.34)]
METHYLAMMONIUM = "CNH6", [(0, 0, -0.74), (0, 0, 0.74), *around(3, 1.03, -1.1), *around(3, 0.96, 1.12, 0.5)]
FORMAMIDINIUM = (
    "CN2H5",
    [(0, 0.43, 0), (1.16, -0.18, 0), (-1.16, -0.18, 0), (0, 1.52, 0)]
    + [
        (side * x, y, 0)
        for side in (1, -1)
        for x, y in (
            (
                2.02,
                0.36,
            ),
            (1.25, -1.19),
        )
    ],
)
GUANIDINIUM = "CN3H6", [ORIGIN, *around(3, 1.33, 0), *around(3, 2.03, 0, 0.21), *around(3, 2.03, 0, -0.21)]
PYRIDINIUM = "NC5H6", around(6, 1.37, 0) + around(6, 2.43, 0)


def salt_of(ion, anion, length):
    return with_ion(Atoms(anion, [[length / 2] * 3], cell=[length] * 3, pbc=True), *ion)


def ammonium_nitrate():
    """Phase IV."""
    nitrate = ("N", (0.25, 0.25, 0.5067)), ("O", (0.25, 0.25, 0.7629)), ("O", (0.4342, 0.25, 0.3832))
    ammonium = ("N", (0.75, 0.25, 0.9164)), ("H", (0.6045, 0.25, 0.8)), ("H", (0.75, 0.098, 0.0324))
    return build(59, (5.745, 5.438, 4.942), *nitrate, *ammonium, setting=2)


def family(prototype, *rows):
    """Each row is 'Na+1 Cl-1' and the prototype's parameters. States after a comma are those of further sites."""
    found = []
    for states, *parameters in rows:
        parts = [(word.rstrip("+-0123456789.,/"), word) for word in states.split()]
        atoms = prototype(*(element for element, _ in parts), *parameters)
        wanted = {}
        for element, word in parts:
            wanted.setdefault(element, set()).update(number(state) for state in word[len(element) :].split(","))
        found.append((atoms, wanted))
    return found


def number(text):
    above, _, below = text.partition("/")
    return float(above) / float(below or 1)


def one(states, atoms):
    return family(lambda *_: atoms, (states,))


COMPOUNDS = [
    *family(
        rock_salt,
        ("Li+1 F-1", 4.03),
        ("Na+1 Cl-1", 5.64),
        ("K+1 Br-1", 6.60),
        ("Rb+1 I-1", 7.34),
        ("Ag+1 Cl-1", 5.55),
        ("Li+1 H-1", 4.08),
        ("Mg+2 O-2", 4.21),
        ("Ba+2 O-2", 5.54),
        ("Mn+2 O-2", 4.445),
        ("Fe+2 O-2", 4.31),
        ("Co+2 O-2", 4.26),
        ("Ni+2 O-2", 4.18),
        ("Eu+2 O-2", 5.14),
        ("Ti+2 O-2", 4.18),
        ("Pb+2 S-2", 5.94),
        ("Pb+2 Te-2", 6.46),
        ("Mn+2 S-2", 5.22),
        ("Ti+3 N-3", 4.24),
        ("Zr+3 N-3", 4.58),
        ("Hf+3 N-3", 4.53),
        ("Cr+3 N-3", 4.15),
        ("Sc+3 N-3", 4.50),
        ("Ti+4 C-4", 4.33),
        ("Sn+2 Te-2", 6.32),
    ),
    *family(caesium_chloride, ("Cs+1 Cl-1", 4.12), ("Tl+1 Br-1", 3.99)),
    *family(
        zinc_blende,
        ("Zn+2 S-2", 5.41),
        ("Cu+1 Cl-1", 5.41),
        ("Cu+1 I-1", 6.05),
        ("Ga+3 As-3", 5.65),
        ("In+3 Sb-3", 6.48),
        ("Si+4 C-4", 4.36),
        ("B+3 N-3", 3.62),
        ("B+3 P-3", 4.54),
        ("Hg+2 Te-2", 6.46),
    ),
    *family(wurtzite, ("Zn+2 O-2", 3.25, 5.21), ("Ga+3 N-3", 3.19, 5.19), ("Ag+1 I-1", 4.59, 7.51)),
    *family(
        fluorite,
        ("Ca+2 F-1", 5.46),
        ("Ce+4 O-2", 5.41),
        ("U+4 O-2", 5.47),
        ("Pr+4 O-2", 5.39),
        ("Pb+2 F-1", 5.94),
        ("O-2 Li+1", 4.62),
        ("O-2 K+1", 6.44),
        ("S-2 Na+1", 6.54),
        ("Si-4 Mg+2", 6.35),
    ),
    *family(
        rutile,
        ("Ti+4 O-2", 4.594, 2.959),
        ("Sn+4 O-2", 4.737, 3.186),
        ("Mn+4 O-2", 4.40, 2.87),
        ("Cr+4 O-2", 4.42, 2.92),
        ("V+4 O-2", 4.55, 2.85),
        ("Ru+4 O-2", 4.49, 3.11),
        ("Pb+4 O-2", 4.96, 3.39),
        ("Nb+4 O-2", 4.84, 2.99),
        ("Si+4 O-2", 4.18, 2.67),
        ("Fe+2 F-1", 4.70, 3.31),
        ("Mg+2 H-1", 4.52, 3.02),
    ),
    *family(
        perovskite,
        ("Sr+2 Ti+4 O-2", 3.905),
        ("Pb+2 Ti+4 O-2", 3.97),
        ("Eu+2 Ti+4 O-2", 3.905),
        ("La+3 Ti+3 O-2", 3.97),
        ("La+3 Ni+3 O-2", 3.84),
        ("La+3 Co+3 O-2", 3.83),
        ("La+3 Mn+3 O-2", 3.95),
        ("Sr+2 Fe+4 O-2", 3.85),
        ("Sr+2 V+4 O-2", 3.84),
        ("Bi+3 Fe+3 O-2", 3.96),
        ("K+1 Ta+5 O-2", 3.99),
        ("Ba+2 Pb+4 O-2", 4.27),
        ("Cs+1 Pb+2 Br-1", 5.87),
        ("Cs+1 Sn+2 I-1", 6.22),
        ("K+1 Cu+2 F-1", 4.07),
        ("Ce+3 Al+3 O-2", 3.77),
    ),
    *family(
        corundum,
        ("Al+3 O-2", 4.76, 12.99),
        ("Fe+3 O-2", 5.04, 13.75),
        ("Cr+3 O-2", 4.96, 13.60),
        ("V+3 O-2", 4.95, 14.0),
        ("Ti+3 O-2", 5.16, 13.61),
    ),
    *family(
        spinel,
        ("Mg+2 Al+3 O-2", 8.08, 0.2624),
        ("Fe+8/3 Fe+8/3 O-2", 8.39, 0.2549),
        ("Co+2 Co+3 O-2", 8.08, 0.2627),
        ("Li+1 Mn+3.5 O-2", 8.245, 0.2632),
        ("Li+1 Ti+3.5 O-2", 8.40, 0.2626),
        ("Fe+2 Cr+3 O-2", 8.38, 0.2627),
        ("Mn+2 Fe+3 O-2", 8.51, 0.2615),
        ("Zn+2 Fe+3 O-2", 8.44, 0.2604),
        ("Fe+2 V+3 O-2", 8.45, 0.2611),
        ("Cd+2 Cr+3 S-2", 10.24, 0.265),
    ),
    *family(
        pyrite,
        ("Fe+2 S-1", 5.418, 0.385),
        ("Mn+2 S-1", 6.10, 0.401),
        ("Ni+2 S-1", 5.69, 0.395),
        ("Co+2 Se-1", 5.86, 0.380),
        ("Ru+2 S-1", 5.61, 0.388),
        ("Zn+2 O-1", 4.87, 0.413),
        ("C+4 O-2", 5.62, 0.1185),
    ),
    *family(
        calcite,
        ("Ca+2 C+4 O-2", 4.99, 17.06, 1.28),
        ("Fe+2 C+4 O-2", 4.69, 15.38, 1.287),
        ("Mn+2 C+4 O-2", 4.77, 15.64, 1.287),
        ("Na+1 N+5 O-2", 5.07, 16.82, 1.245),
        ("Fe+3 B+3 O-2", 4.63, 14.49, 1.38),
    ),
    *family(
        layered,
        ("Li+1 Co+3 O-2", 2.816, 14.05, 0.2396),
        ("Li+1 Ni+3 O-2", 2.88, 14.19, 0.2415),
        ("Na+1 Fe+3 O-2", 3.02, 16.09, 0.2338),
        ("Cu+1 Fe+3 O-2", 3.035, 17.17, 0.1066),
        ("Cu+1 Cr+3 O-2", 2.975, 17.10, 0.1079),
        ("Pd+1 Co+3 O-2", 2.83, 17.74, 0.1112),
        ("Na+1 Cr+3 S-2", 3.55, 19.4, 0.234),
    ),
    *family(
        cadmium_iodide,
        ("Pb+2 I-1", 4.56, 6.98, 0.265),
        ("Ti+4 S-2", 3.41, 5.70, 0.25),
        ("Sn+4 S-2", 3.65, 5.90, 0.25),
        ("Ta+4 S-2", 3.36, 5.90, 0.258),
    ),
    *family(
        brucite,
        ("Mg+2 O-2 H+1", 3.15, 4.77, 0.22),
        ("Mn+2 O-2 H+1", 3.32, 4.73, 0.226),
        ("Ni+2 O-2 H+1", 3.13, 4.60, 0.222),
    ),
    *family(
        dumbbells,
        ("Ba+2 O-1", 3.81, 6.84, 1.49),
        ("K+1 O-0.5", 4.03, 6.70, 1.31),
        ("Ca+2 C-1", 3.89, 6.39, 1.19),
        ("Sr+2 N-1", 3.81, 6.28, 1.22),
    ),
    *family(ilmenite, ("Fe+2 Ti+4 O-2", 5.088, 14.085), ("Mn+2 Ti+4 O-2", 5.14, 14.28), ("Co+2 Ti+4 O-2", 5.07, 13.92)),
    *family(
        zircon,
        ("Zr+4 Si+4 O-2", 6.604, 5.979, 0.066, 0.195),
        ("Y+3 P+5 O-2", 6.895, 6.028, 0.075, 0.215),
        ("Ce+3 V+5 O-2", 7.40, 6.50, 0.072, 0.206),
        ("Ca+2 Cr+6 O-2", 7.22, 6.285, 0.074, 0.209),
    ),
    *family(
        scheelite,
        ("Ca+2 W+6 O-2", 5.243, 11.376),
        ("Pb+2 Mo+6 O-2", 5.435, 12.11),
        ("Bi+3 V+5 O-2", 5.147, 11.72),
        ("Na+1 I+7 O-2", 5.337, 11.95),
        ("K+1 Re+7 O-2", 5.68, 12.70),
    ),
    *family(
        barite,
        ("Ba+2 S+6 O-2", (8.88, 5.46, 7.15), 1.48),
        ("Pb+2 S+6 O-2", (8.48, 5.40, 6.96), 1.48),
        ("K+1 Cl+7 O-2", (8.87, 5.67, 7.25), 1.43),
        ("K+1 Mn+7 O-2", (9.10, 5.72, 7.43), 1.62),
        ("Ba+2 Fe+6 O-2", (9.13, 5.46, 7.33), 1.65),
        ("Pb+2 Cr+6 O-2", (8.67, 5.59, 7.13), 1.65),
        ("K+1 B+3 F-1", (8.66, 5.48, 7.03), 1.39),
    ),
    *family(
        octahedra,
        ("K+1 Pt+4 Cl-1", 9.75, 2.32),
        ("K+1 Si+4 F-1", 8.13, 1.68),
        ("Cs+1 Sn+4 I-1", 11.63, 2.86),
        ("Cs+1 Te+4 Cl-1", 10.45, 2.54),
        ("K+1 Ni+4 F-1", 8.11, 1.78),
        ("Mg+2 Fe+2 H-1", 6.44, 1.56),
    ),
    *family(
        elpasolite,
        ("Cs+1 Ag+1 Bi+3 Br-1", 11.27, 2.82),
        ("Ba+2 Bi+3 Bi+5 O-2", 8.75, 2.10),
        ("Sr+2 Fe+3 Sb+5 O-2", 7.92, 1.97),
        ("Ba+2 Ni+2 W+6 O-2", 8.07, 1.93),
    ),
    *one("Re+6 O-2", cage("Re", "O", 3.75)),
    *one("Cu+1 O-2", build(224, 4.27, ("Cu", QUARTER), ("O", ORIGIN))),
    *one("Cu+2 O-2", build(15, (4.684, 3.423, 5.129, 90, 99.54, 90), ("Cu", (0.25, 0.25, 0)), ("O", (0, 0.418, 0.25)))),
    *one("Pb+2 O-2", build(129, (3.975, 5.023), ("Pb", (0, 0.5, 0.2385)), ("O", ORIGIN))),
    *one(
        "Pb+2,+4 O-2",
        build(
            135,
            (8.811, 6.563),
            ("Pb", (0, 0.5, 0.25)),
            ("Pb", (0.140, 0.163, 0)),
            ("O", (0.671, 0.171, 0.25)),
            ("O", (0.096, 0.614, 0)),
        ),
    ),
    *one(
        "Mn+2,+3 O-2",
        build(
            141, (5.765, 9.442), ("Mn", (0, 0.25, 0.875)), ("Mn", (0, 0.5, 0.5)), ("O", (0, 0.4724, 0.2589)), setting=2
        ),
    ),
    *one("Mo+4 S-2", build(194, (3.16, 12.29), ("Mo", (1 / 3, 2 / 3, 0.25)), ("S", (1 / 3, 2 / 3, 0.621)))),
    *one("Cu+1 Fe+3 S-2", build(122, (5.289, 10.42), ("Cu", ORIGIN), ("Fe", (0, 0, 0.5)), ("S", (0.257, 0.25, 0.125)))),
    *one("Hg+1 Cl-1", build(139, (4.48, 10.91), ("Hg", (0, 0, 0.116)), ("Cl", (0, 0, 0.338)))),
    *one("Na+1 N-1,+1", build(166, (3.646, 15.21), ("Na", ORIGIN), ("N", (0, 0, 0.5)), ("N", (0, 0, 0.423)))),
    *one(
        "Na+1 N+3 O-2", build(44, (3.57, 5.38, 5.56), ("Na", (0, 0, 0.585)), ("N", (0, 0, 0.12)), ("O", (0, 0.194, 0)))
    ),
    *one(
        "Na+1 Cl+5 O-2",
        build(198, 6.575, ("Na", (0.0687,) * 3), ("Cl", (0.4182,) * 3), ("O", (0.3035, 0.5931, 0.5053))),
    ),
    *one("Te+4 O-2", build(92, (4.81, 7.61), ("Te", (0.0268, 0.0268, 0)), ("O", (0.1386, 0.2576, 0.1862)))),
    *one(
        "La+3 Cu+2 O-2",
        build(139, (3.81, 13.2), ("La", (0, 0, 0.361)), ("Cu", ORIGIN), ("O", (0, 0.5, 0)), ("O", (0, 0, 0.183))),
    ),
    *one("N-3,+5 H+1 O-2", ammonium_nitrate()),
    *one("N-3 H+1 Cl-1", salt_of(AMMONIUM, "Cl", 3.87)),
    *one("N-3 H+1 Mn+2 F-1", with_ion(cage("Mn", "F", 4.24), *AMMONIUM)),
    *one("C-2 N-3 H+1 Pb+2 I-1", with_ion(cage("Pb", "I", 6.31), *METHYLAMMONIUM)),
    *one("C-2 N-3 H+1 Pb+2 Cl-1", with_ion(cage("Pb", "Cl", 5.68), *METHYLAMMONIUM)),
    *one("C-2 N-3 H+1 Sn+2 Br-1", with_ion(cage("Sn", "Br", 5.90), *METHYLAMMONIUM)),
    *one("C+2 N-3 H+1 Pb+2 I-1", with_ion(cage("Pb", "I", 6.36), *FORMAMIDINIUM)),
    *one("C+4 N-3 H+1 Cl-1", salt_of(GUANIDINIUM, "Cl", 5.9)),
    *one("C-1,+0.5 N-3 H+1 I-1", salt_of(PYRIDINIUM, "I", 6.6)),
]
