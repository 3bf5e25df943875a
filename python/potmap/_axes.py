"""A panel of 'potmap plot', drawn into Matplotlib's axes in the map's own coordinates."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ._optional import optional_package

_CORE = 2
# For each kind of mark in host/plot/marks.h: its marker, its area in points squared, and whether it is filled.
_STYLES = [
    ("o", 20, True),
    ("o", 40, True),
    ("o", 0, True),
    ("o", 40, False),
    ("s", 70, False),
    ("D", 60, True),
    ("^", 90, True),
]


def draw_into(ax: Any, panel: dict[str, Any]) -> Any:
    """Returns the mesh or the line."""
    formula, rest = panel["title"]
    ax.set_title(re.sub(r"[\d.]+", r"$_{\g<0>}$", formula) + rest.replace("$", r"\$"))
    first_label, second_label, value_label = panel["labels"]
    values = np.ma.masked_invalid(panel["values"])
    start, along, across = np.array(panel["frame"])
    u, v = (np.linspace(0, 1, count) for count in values.shape[::-1])
    x, y = np.moveaxis(start + u[None, :, None] * along + v[:, None, None] * across, -1, 0)
    if len(values) == 1:
        ax.set(xlabel=first_label, ylabel=value_label, ylim=panel["limits"])
        return ax.plot(x[0], values[0])[0]

    low, high = panel["limits"]
    colormap = optional_package("matplotlib.colors").ListedColormap(panel["colours"]).with_extremes(bad="0.62")
    mesh = ax.pcolormesh(x, y, values, shading="nearest", cmap=colormap, vmin=low, vmax=high, rasterized=True)
    if panel["levels"]:
        ax.contour(x, y, values, levels=sorted(set(panel["levels"])), colors="0.12", linewidths=0.6, linestyles="solid")
    _draw_marks(ax, panel["marks"])
    ax.set(xlabel=first_label, ylabel=second_label, aspect="equal", xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    ax.figure.colorbar(mesh, ax=ax, label=value_label)
    return mesh


def _draw_marks(ax: Any, marks: list[tuple[int, str, list[float], float, float, float]]) -> None:
    """Each name gets a label, for ax.legend()."""
    groups: dict[tuple[int, str], list[Any]] = {}
    for kind, name, *rest in marks:
        groups.setdefault((kind, name), []).append(rest)
    for (kind, name), members in groups.items():
        (colour, *_), x, y, radii = zip(*members, strict=True)
        marker, area, filled = _STYLES[kind]
        look = {"facecolors": [colour] if filled else "none", "edgecolors": "0.12", "linewidths": 0.7, "zorder": 3}
        if kind == _CORE:
            circles = [
                optional_package("matplotlib.patches").Circle(at, radius)
                for *at, radius in zip(x, y, radii, strict=True)
            ]
            ax.add_collection(optional_package("matplotlib.collections").PatchCollection(circles, **look))
            x, y, area = (), (), 40
        ax.scatter(x, y, area, marker=marker, alpha=0.4 if kind == 0 else 1, label=name if kind > 0 else None, **look)
