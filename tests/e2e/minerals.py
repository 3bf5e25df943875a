"""Minerals with a known cleavage, as CIF text.

The numbers are from the American Mineralogist Crystal Structure Database, under the entry and authors given.
A site is its label, its coordinates and, if that is not 1, its occupancy.
"""

from pathlib import Path

MINERALS = {
    "muscovite": (  # 0000854, Richardson and Richardson (1982), without hydrogen
        "C 1 2/c 1",
        (5.1988, 9.0266, 20.1058, 95.782),
        """K 0 .0992 .25; Si1 .451 .2587 .1355 .75; Al1 .451 .2587 .1355 .25; Si2 .0354 .4298 .3646 .75;
        Al2 .0354 .4298 .3646 .25; Al3 .2506 .0838 .0002; O1 .3872 .2525 .0543; O2 .0366 .4431 .4459;
        O3 .4178 .0931 .1685; O4 .2475 .3712 .1685; O5 .2509 .3132 .3424; O6 .0422 .0622 .4492""",
    ),
    "phlogopite": (  # 0002918, Redhammer and Roth (2002), with the ideal share of aluminium
        "C 1 2/m 1",
        (5.3158, 9.2036, 10.31, 99.891),
        """Al .57651 .16674 .22952 .25; Si .57651 .16674 .22952 .75; Mg1 0 .5 .5; Mg2 0 .83171 .5; K 0 0 0;
        O1 .83048 .22662 .17165; O2 .50995 0 .17174; O3 .63068 .16673 .39172; O4 .13248 0 .3988; H .111 0 .318""",
    ),
    "clinochlore": (  # 0002739, Welch and Marshall (2001)
        "C 1 2/m 1",
        (5.332, 9.224, 14.414, 97.07),
        """Mg1 0 0 0; Mg2 0 .353 0; Mg3 0 .16 .5; Al4 0 .5 .5; Si .224 .166 .193 .75; Al .224 .166 .193 .25;
        O1 .185 .172 .08; O2 .228 0 .234; O3 .509 .22 .231; O4 .181 .5 .068; O5 .168 0 .435; O6 .135 .337 .43;
        D1 .2 .5 .142; D2 .12 0 .371; D3 .117 .32 .358""",
    ),
    "orthoclase": (  # 0007929, Tseng, Heaney and Onstott (1995)
        "C 1 2/m 1",
        (8.59122, 13.00089, 7.19192, 116.009),
        """K .2848 0 .1397; Al1 .0105 .18666 .2252 .5; Si1 .0105 .18666 .2252 .5; Si2 .7083 .11871 .3444; O1 0 .1475 0;
        O2 .6343 0 .2824; O3 .829 .1484 .2249; O4 .0353 .3131 .2527; O5 .1814 .124 .412""",
    ),
    "forsterite": (  # 0000546, Hazen (1976)
        "P b n m",
        (4.752, 10.193, 5.977, 90),
        """Si .4262 .094 .25; Mg1 0 0 0; Mg2 .9915 .2774 .25; O1 .7657 .0913 .25; O2 .2215 .4474 .25;
        O3 .2777 .1628 .0331""",
    ),
    "diopside": (  # 0004495, Thompson and Downs (2008)
        "C 1 2/c 1",
        (9.7397, 8.9174, 5.2503, 105.866),
        """Mg 0 .90808 .25; Ca 0 .30148 .25; Si .28619 .09319 .22936; O1 .11554 .0869 .14186; O2 .36094 .25019 .31776;
        O3 .35073 .01744 .99543""",
    ),
}


def write_mineral(name):
    group, (a, b, c, beta), sites = MINERALS[name]
    lines = [f"data_{name}", f"_symmetry_space_group_name_H-M '{group}'"]
    lines += [f"_cell_length_{axis} {length}" for axis, length in zip("abc", (a, b, c), strict=True)]
    lines += ["_cell_angle_alpha 90", f"_cell_angle_beta {beta}", "_cell_angle_gamma 90", "loop_"]
    lines += [f"_atom_site_{column}" for column in ("label", "fract_x", "fract_y", "fract_z", "occupancy")]
    lines += [" ".join([*site.split(), "1"][:5]) for site in sites.split(";")]
    Path(f"{name}.cif").write_text("\n".join(lines) + "\n")
    return f"{name}.cif"
