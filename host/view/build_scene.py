"""Run by pvpython: builds the scene that potmap wrote into a folder, and saves its picture or its state.

Every level, limit and colour comes from scene.json. The arguments are that folder, the result and the map's .xmf.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from paraview import simple
from paraview.vtk.util.numpy_support import vtk_to_numpy

Array = NDArray[np.float64]
INK = [0.12, 0.12, 0.14]


def data_of(source: Any) -> Any:
    source.UpdatePipeline()
    return source.GetClientSideObject().GetOutputDataObject(0)


def points_of(source: Any) -> Array:
    points = data_of(source).GetPoints()
    return np.empty((0, 3)) if points is None else np.asarray(vtk_to_numpy(points.GetData()), float)


def set_known(proxy: Any, **properties: Any) -> None:
    """Sets those that this release of ParaView has."""
    for name in properties.keys() & proxy.ListProperties():
        setattr(proxy, name, properties[name])


def contour(source: Any, name: str, array: str, levels: list[float]) -> Any:
    return simple.Contour(
        Input=source, registrationName=name, ContourBy=["POINTS", array], Isosurfaces=levels, ComputeScalars=1
    )


def clip(source: Any, name: str, array: str, value: float, keep_below: bool = False) -> Any:
    # Clip overwrites the active array with the one that it clips by, so that must be the active one.
    excess = simple.Calculator(Input=source, registrationName=f"{name}: {array} less {value:.3g}")
    excess.ResultArrayName, excess.Function = "excess", f"{array} - ({value:.17g})"
    part = simple.Clip(Input=excess, registrationName=name)
    part.ClipType, part.Scalars, part.Value, part.Invert = "Scalar", ["POINTS", "excess"], 0, keep_below
    return part


class Scene:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.choices = json.loads((folder / "scene.json").read_text(encoding="utf-8"))
        self.size = np.array(self.choices["size"])
        self.lettering = max(round(min(self.size[0] / 55, self.size[1] / 38)), 6)
        self.up, self.along = np.array(self.choices["up"]), np.array(self.choices["along"])
        self.shown: list[Any] = []

        simple._DisableFirstRenderCameraReset()
        self.view = simple.GetActiveViewOrCreate("RenderView")
        set_known(self.view, UseColorPaletteForBackground=0, Background=[1, 1, 1], OrientationAxesVisibility=0)
        set_known(self.view, ViewSize=self.size.tolist(), UseFXAA=0, KeyLightWarmth=0.5, FillLightWarmth=0.5)
        self.map = simple.XMLStructuredGridReader(FileName=[str(folder / "map.vts")], registrationName="Map")
        corners = points_of(self.map)
        self.length = float(np.ptp(corners @ self.along))

        self.potential_colours = simple.GetColorTransferFunction("potential")
        self.potential_colours.AutomaticRescaleRangeMode = "Never"
        self.potential_colours.ColorSpace = "RGB"
        self.potential_colours.RGBPoints = [x for value, colour in self.choices["colours"] for x in (value, *colour)]

    def show(self, source: Any, **properties: Any) -> Any:
        display = simple.Show(source, self.view)
        set_known(display, Representation="Surface", **properties)
        self.shown.append(source)
        return display

    def show_potential(self, source: Any, opacity: float = 1, lit: bool = True) -> None:
        """Without light, the colours are exactly those of the bar."""
        light = {"Ambient": 0.3, "Diffuse": 0.75, "Specular": 0.1} if lit else {"Ambient": 1, "Diffuse": 0}
        display = self.show(source, Opacity=opacity, **light)
        display.ColorArrayName, display.LookupTable = ["POINTS", "potential"], self.potential_colours

    def show_lines(self, source: Any, width: float, colour: list[float] = INK) -> None:
        display = self.show(source, AmbientColor=colour, DiffuseColor=colour, Ambient=1, Diffuse=0)
        display.ColorArrayName, display.LineWidth = ["POINTS", ""], max(1.0, width * self.lettering / 28)

    def read(self, file: str, name: str) -> Any:
        """None if the file holds nothing."""
        source = simple.XMLPolyDataReader(FileName=[str(self.folder / file)], registrationName=name)
        if len(points_of(source)) > 0:
            return source
        simple.Delete(source)
        return None

    def contour_lines(self, source: Any, name: str = "Contour lines") -> None:
        if self.choices["levels"]:
            self.show_lines(contour(source, name, "potential", self.choices["levels"]), 2)

    def relief(self) -> None:
        """It floats over the plane, so that the ions show under it."""
        low, high = self.choices["limits"]
        is_line = self.choices["dimensions"] == 1
        lift, height = (0.2 * self.length, 0.15 * self.length) if is_line else (0.2 * self.length, 0.045 * self.length)
        share = f"min(max((potential - ({(low + high) / 2:.17g})) / ({(high - low) / 2:.17g}), -1), 1)"
        heights = simple.Calculator(Input=self.map, registrationName="Height of the relief")
        heights.ResultArrayName, heights.Function = "height", f"{lift:.6g} + {height:.6g} * {share}"
        raised = simple.WarpByScalar(Input=heights, registrationName="Relief", Scalars=["POINTS", "height"])
        raised.Normal, raised.UseNormal = self.up.tolist(), 1
        skin = simple.ExtractSurface(Input=raised, registrationName="Surface of the relief")
        if is_line:
            self.show_potential(simple.Tube(Input=skin, registrationName="Curve", Radius=self.length / 200))
            return
        normals = getattr(simple, "SurfaceNormals", None) or simple.GenerateSurfaceNormals
        self.show_potential(normals(Input=skin, registrationName="Smooth relief", Splitting=0))
        self.contour_lines(skin)

    def plane(self) -> None:
        self.show_potential(self.map, lit=False)
        self.contour_lines(self.map)

    def slices(self) -> None:
        extent = list(data_of(self.map).GetExtent())
        for axis, index in enumerate(self.choices["slices_through"]):
            one = simple.ExtractSubset(Input=self.map, registrationName=f"Slice across {'ijk'[axis]}")
            one.VOI = [*extent[: 2 * axis], index, index, *extent[2 * axis + 2 :]]
            free = clip(
                one, f"Slice across {'ijk'[axis]}, outside the ions", "clearance", min(0, self.choices["free_from"])
            )
            self.show_potential(free, lit=False)
            rim = simple.FeatureEdges(Input=simple.ExtractSurface(Input=free, registrationName=f"Skin {'ijk'[axis]}"))
            simple.RenameSource(f"Rim of the slice across {'ijk'[axis]}", rim)
            self.show_lines(rim, 1, [0.45, 0.45, 0.48])
            self.contour_lines(free, f"Contour lines across {'ijk'[axis]}")

    def isosurfaces(self) -> None:
        """Where a single one runs into an ion, the wall of the free space closes it."""
        levels, free_from = self.choices["levels"], self.choices["free_from"]
        surfaces = contour(self.map, "Isosurfaces", "potential", levels)
        self.show_potential(clip(surfaces, "Isosurfaces in the free space", "clearance", free_from))
        if len(levels) == 1:
            wall = contour(self.map, "Wall of the free space", "clearance", [free_from])
            self.show_potential(
                clip(wall, "Wall within the level", "potential", levels[0], self.choices["encloses_lower"])
            )

    def surface(self) -> None:
        (level,) = self.choices["levels"]
        surface = contour(self.map, f"Surface at a clearance of {level:g}", "clearance", [level])
        self.show_potential(surface, self.choices["opacity"])
        if self.choices["closes_pores"]:
            faces = simple.ExtractSurface(Input=self.map, registrationName="Faces of the map")
            self.show_potential(clip(faces, "Pores in those faces", "clearance", level))

    def add_atoms(self) -> None:
        species = self.choices["species"]
        colours = simple.GetColorTransferFunction("species")
        colours.InterpretValuesAsCategories = 1
        colours.Annotations = [text for n, (name, _) in enumerate(species) for text in (str(n), name)]
        colours.IndexedColors = [x for _, colour in species for x in colour]
        colours.IndexedOpacities = [1.0] * len(species)

        def show_species(source: Any, **properties: Any) -> None:
            display = self.show(source, Ambient=0.2, Diffuse=0.8, Specular=0.4, SpecularPower=40, **properties)
            display.ColorArrayName, display.LookupTable = ["POINTS", "species"], colours
            display.InterpolateScalarsBeforeMapping = 0

        for file, name, opacity in (("atoms.vtp", "Atoms", 1), ("sites.vtp", "Empty sites", 0.55)):
            if centres := self.read(file, f"Centres of the {name.lower()}"):
                balls = simple.Glyph(Input=centres, registrationName=name, GlyphType="Sphere", GlyphMode="All Points")
                balls.ScaleArray, balls.ScaleFactor = ["POINTS", "radius"], 2
                facets = int(np.clip(700 / len(points_of(centres)) ** 0.5, 8, 32))
                balls.GlyphType.ThetaResolution = balls.GlyphType.PhiResolution = facets
                show_species(balls, Opacity=opacity)
        if bonds := self.read("bonds.vtp", "Lines of the bonds"):
            tubes = simple.Tube(Input=bonds, registrationName="Bonds", Radius=self.choices["bond_radius"])
            tubes.NumberofSides = 10
            show_species(tubes)
        if species:
            length = min(0.34, 1.5 * self.lettering * len(species) / self.size[1])
            self.bar(colours, "", [0.86, 0.06], length)

    def bar(self, colours: Any, title: str, position: list[float], length: float) -> Any:
        bar = simple.GetScalarBar(colours, self.view)
        set_known(bar, Title=title, ComponentTitle="", TitleColor=INK, LabelColor=INK, AutoOrient=0)
        set_known(bar, TitleFontSize=self.lettering, LabelFontSize=self.lettering, ScalarBarThickness=self.lettering)
        set_known(bar, Orientation="Vertical", WindowLocation="Any Location", Position=position, ScalarBarLength=length)
        bar.Visibility = 1
        return bar

    def text(self, words: str, name: str, **properties: Any) -> None:
        display = simple.Show(simple.Text(Text=words.replace("\u2212", "-"), registrationName=name), self.view)
        set_known(display, Color=INK, **properties)

    def add_furniture(self) -> None:
        if cell := self.read("cell.vtp", "Cell"):
            self.show_lines(cell, 2)
        if self.choices["dimensions"] > 1 and (self.choices["scene"] != "surface" or self.choices["is_interior"]):
            self.show_lines(self.read("outline.vtp", "Outline of the map"), 1, [0.55, 0.55, 0.58])
        for name, position in self.choices["cell_labels"]:
            at = {"TextPropMode": "Billboard 3D Text", "BillboardPosition": position, "Justification": "Center"}
            self.text(name, f"Axis {name}", FontSize=self.lettering, Italic=1, **at)
        bar = self.bar(self.potential_colours, self.choices["value_label"], [0.86, 0.45], 0.42)
        set_known(bar, AddRangeLabels=0, UseCustomLabels=1, CustomLabels=self.choices["ticks"], DrawScalarBarOutline=1)
        set_known(bar, AutomaticLabelFormat=0, ScalarBarOutlineColor=INK)
        bar.LabelFormat = "{:g}" if "{" in bar.LabelFormat else "%g"
        title = self.choices["title"]
        size = min(1.2 * self.lettering, 1.7 * self.size[0] / len(title))
        self.text(f" {title}", "Title", FontSize=round(size), WindowLocation="Upper Left Corner")

    def aim_camera(self) -> None:
        """All that is shown fills the room that the title and the bars leave."""
        across = np.cross(self.up, self.along)
        if self.choices["scene"] == "plane":
            toward, upward = self.up, across
        elif self.choices["dimensions"] == 1:
            toward, upward = -across, self.up
        else:
            from_above = 0.5 if self.choices["is_interior"] or self.choices["scene"] == "relief" else 0.8
            toward, upward = 0.42 * self.along - across + from_above * self.up, self.up
            height, depth = (np.ptp(points_of(self.map) @ axis) for axis in (self.up, across))
            if self.choices["is_interior"] and self.choices["dimensions"] == 3 and height < 0.8 * depth:
                toward, upward = 0.18 * self.along - 0.15 * across + self.up, across  # less is hidden that way
        right = np.cross(upward, toward)
        frame = np.array([each / np.linalg.norm(each) for each in (right, np.cross(toward, right), toward)])
        labels = np.reshape([position for _, position in self.choices["cell_labels"]], (-1, 3))
        seen = np.concatenate([labels, *map(points_of, self.shown)]) @ frame.T
        low, high = seen.min(axis=0), seen.max(axis=0)

        room_low, room_high = np.array([0.025, 0.035]) * self.size, np.array([0.83, 0.915]) * self.size
        per_pixel = np.max((high - low)[:2] / (room_high - room_low))
        centre = (low + high) / 2
        centre[:2] += (self.size - room_low - room_high) / 2 * per_pixel
        self.view.CameraParallelProjection = 1
        self.view.CameraFocalPoint = (centre @ frame).tolist()
        self.view.CameraPosition = (centre @ frame + 3 * np.linalg.norm(high - low) * frame[2]).tolist()
        self.view.CameraViewUp = frame[1].tolist()
        self.view.CameraParallelScale = per_pixel * self.size[1] / 2
        self.view.CenterOfRotation = ((low + high) / 2 @ frame).tolist()


def main(folder: str, result: str, stored_map: str) -> None:
    scene = Scene(Path(folder))
    getattr(scene, scene.choices["scene"])()
    scene.add_atoms()
    scene.add_furniture()
    scene.aim_camera()
    if result.endswith(".png"):
        simple.SaveScreenshot(result, scene.view, ImageResolution=scene.size.tolist(), FontScaling="Do not scale fonts")
        return
    if Path(stored_map).is_file():
        simple.Xdmf3ReaderS(FileName=[stored_map], registrationName="Stored map, with all points and quantities")
    simple.SaveState(result)


if __name__ == "__main__":
    main(*sys.argv[1:])
