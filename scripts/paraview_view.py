#!/usr/bin/env pvpython
"""Shows a map in ParaView, with its ions as spheres: a plane as a relief, a volume by contours, a line as a tube.

    pvpython paraview_view.py MAP.xmf [--screenshot FILE.png] [--state FILE.pvsm]

'potmap view' makes better scenes. This script is kept for those who call it.

With neither option it opens a window. A saved state opens in the full program, by File > Load State.
"""

import argparse
import math
from pathlib import Path
from typing import Any

from paraview import simple

Vector = list[float]


def minus(a: Vector, b: Vector) -> Vector:
    return [x - y for x, y in zip(a, b, strict=True)]


def cross(a: Vector, b: Vector) -> Vector:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def unit(a: Vector) -> Vector:
    return [x / math.hypot(*a) for x in a]


def load(path: Path) -> tuple[Any, Any]:
    """The source, and its data."""
    reader = simple.Xdmf3ReaderS(FileName=[str(path)], registrationName=path.name)
    reader.UpdatePipeline()
    return reader, reader.GetClientSideObject().GetOutputDataObject(0)


def edges_of(data: Any) -> list[Vector]:
    """From the first point to the last, along each axis that has more than one."""
    extent, edges, stride = data.GetExtent(), [], 1
    for axis in range(3):
        steps = extent[2 * axis + 1] - extent[2 * axis]
        if steps > 0:
            edges.append(minus(data.GetPoint(steps * stride), data.GetPoint(0)))
        stride *= steps + 1
    return edges


def colour_range(data: Any) -> tuple[float, float]:
    """A centre and a half range that the ions' poles do not swamp."""
    array, count = data.GetPointData().GetArray("potential"), data.GetNumberOfPoints()
    values = sorted(array.GetValue(n * 7919 % count) for n in range(min(count, 20_000)))
    low, middle, high = (values[round(share * (len(values) - 1))] for share in (0.02, 0.5, 0.98))
    centre = 0.0 if min(-low, high) > 0.15 * (high - low) else middle
    return centre, max(high - centre, centre - low, 1e-30)


def show_potential(source: Any, view: Any, centre: float, half: float, opacity: float = 1.0) -> None:
    display = simple.Show(source, view)
    display.Representation = "Surface"
    display.Opacity = opacity
    simple.ColorBy(display, ("POINTS", "potential"))
    colours = simple.GetColorTransferFunction("potential")
    colours.RescaleTransferFunction(centre - half, centre + half)
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.TitleColor = bar.LabelColor = [0.1, 0.1, 0.1]
    bar.ComponentTitle = ""


def show_ions(path: Path, view: Any, longest_bond: float) -> None:
    """Anions are green, and cations yellow and smaller."""
    source, data = load(path)
    first = data.GetPoint(0)
    nearest = min(
        (math.dist(first, data.GetPoint(n)) for n in range(1, data.GetNumberOfPoints())), default=longest_bond
    )
    sized = simple.Calculator(Input=source, ResultArrayName="radius", Function="if(charge < 0, 0.24, 0.17)")
    spheres = simple.Glyph(Input=sized, GlyphType="Sphere", GlyphMode="All Points", ScaleArray=["POINTS", "radius"])
    spheres.ScaleFactor = 2 * min(nearest, longest_bond)
    spheres.GlyphType.ThetaResolution = spheres.GlyphType.PhiResolution = 20
    display = simple.Show(spheres, view)
    simple.ColorBy(display, ("POINTS", "charge"))
    colours = simple.GetColorTransferFunction("charge")
    colours.AutomaticRescaleRangeMode = "Never"
    colours.RGBPoints = [-0.01, 0.35, 0.7, 0.4, 0.01, 1.0, 0.8, 0.25]


def show_map(path: Path) -> Any:
    source, data = load(path)
    edges = edges_of(data)
    if not edges:
        raise SystemExit(f"error: {path} is a single point. Use 'potmap export' to see its value.")
    size = max(math.hypot(*edge) for edge in edges)
    centre, half = colour_range(data)
    along = unit(edges[0])
    up = unit(cross(along, edges[1] if len(edges) > 1 else [along[1] + 0.1, -along[0], 0.3]))

    view = simple.GetActiveViewOrCreate("RenderView")
    view.UseColorPaletteForBackground = 0
    view.Background = [1, 1, 1]
    view.OrientationAxesLabelColor = [0.1, 0.1, 0.1]
    view.ViewSize = [1100, 700]
    if len(edges) == 3:
        contour = simple.Contour(Input=source, ContourBy=["POINTS", "potential"], ComputeScalars=1)
        contour.Isosurfaces = [centre + share * half for share in (-0.45, 0.45)]
        show_potential(contour, view, centre, half, 0.6)
        outline = simple.Show(source, view)
        outline.Representation, outline.ColorArrayName = "Outline", ["POINTS", ""]
        outline.AmbientColor = outline.DiffuseColor = [0.1, 0.1, 0.1]
    else:
        limited = f"min(max((potential - ({centre:.17f})) / {half:.40f}, -1.5), 1.5)"
        height = simple.Calculator(Input=source, ResultArrayName="height", Function=limited)
        surface = simple.ExtractSurface(Input=height)
        relief = simple.WarpByScalar(Input=surface, Scalars=["POINTS", "height"], Normal=up, UseNormal=1)
        relief.ScaleFactor = (0.045 if len(edges) == 2 else 0.15) * size
        show_potential(relief if len(edges) == 2 else simple.Tube(Input=relief, Radius=size / 250), view, centre, half)

    ions = path.with_name(path.stem + ".ions.xdmf")
    if ions.exists():
        show_ions(ions, view, size / 3 if len(edges) > 1 else size / 20)
    simple.Render(view)
    view.CameraFocalPoint = [0, 0, 0]
    view.CameraPosition = [0.45 * a - b + 0.55 * c for a, b, c in zip(along, cross(up, along), up, strict=True)]
    view.CameraViewUp = up
    view.ResetCamera(True)
    return view


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("map", type=Path)
    parser.add_argument("--screenshot")
    parser.add_argument("--state")
    arguments = parser.parse_args()
    path = arguments.map.with_suffix(".xmf").resolve()
    if not path.is_file():
        parser.error(f"{path} does not exist. Give a map that 'potmap run' wrote.")
    view = show_map(path)
    if arguments.screenshot:
        simple.SaveScreenshot(arguments.screenshot, view)
    if arguments.state:
        simple.SaveState(arguments.state)
    if not arguments.screenshot and not arguments.state:
        simple.Interact(view)


if __name__ == "__main__":
    main()
