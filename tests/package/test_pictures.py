"""The clearance and the pictures, from Python."""

import gc

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure
from potmap import Crystal, InputError

pytestmark = pytest.mark.filterwarnings("ignore::potmap.Notice")
RADII = {"Cs": 1.5, "Cl": 1}


def salt(**options):
    return Crystal.from_arrays(4 * np.eye(3), ["Cs", "Cl"], [[0, 0, 0], [0.5, 0.5, 0.5]], [1, -1], **options)


def plain_search(points, radii):
    offsets = [(np.asarray(points) - at + 2) % 4 - 2 for at in (0, 2)]
    return np.min([np.linalg.norm(each, axis=-1) - radius for each, radius in zip(offsets, radii, strict=True)], axis=0)


def test_the_clearance_at_points_on_grids_and_in_pyvista():
    points = np.random.default_rng(1).normal(0, 9, (4, 5, 3))
    np.testing.assert_allclose(salt(radii=RADII).clearance(points), plain_search(points, (1.5, 1)), rtol=0, atol=1e-13)
    np.testing.assert_allclose(salt(omit="Cs").clearance(points), plain_search(points, (-99, 0)), rtol=0, atol=1e-13)
    grid = {"origin": [0, 1, 0], "axes": [[5, 1, 0], [0, 2, 3]], "points": [19, 7]}
    for quantities in (["clearance"], ["potential"]):
        stored = salt(radii=RADII).save_map(**grid, quantities=quantities)
        mesh = stored.to_pyvista()
        np.testing.assert_allclose(mesh["clearance"], plain_search(mesh.points, (1.5, 1)), rtol=0, atol=1e-13)
    in_memory = salt(radii=RADII).map(**grid, quantity="clearance")
    np.testing.assert_allclose(in_memory.ravel(), mesh["clearance"], rtol=0, atol=1e-13)
    assert set(zip(mesh.field_data["ion_element"], mesh.field_data["ion_charge"], strict=True)) == {
        ("Cs", 1),
        ("Cl", -1),
    }
    np.testing.assert_array_equal(stored.ions.to_pyvista().points, mesh.field_data["ion_position"])
    path = stored.path
    del stored
    gc.collect()
    assert not path.exists()
    with pytest.raises(InputError, match="radii"):
        salt(radii="covalent")


def test_a_map_is_drawn_into_axes_in_its_own_coordinates():
    surface, axes = salt().cut([1, 1, 0], upright=True), Figure().subplots()
    mesh = surface.plot(above={"height": 2, "size": [9, 7]}, points=[31, 23], ax=axes, contours=4, limits=(-1, 3))
    corners = mesh.get_coordinates()
    centres = (corners[1:, 1:] + corners[:-1, :-1]) / 2
    right = surface.potential(np.concatenate([centres, np.full((23, 31, 1), 2)], axis=2))
    np.testing.assert_allclose(mesh.get_array().reshape(23, 31), right, rtol=0, atol=1e-10)
    np.testing.assert_allclose(mesh.to_rgba(0.0), 1, rtol=0, atol=0.01)
    assert "(1 1 0), 2 Å above" in axes.get_title()
    assert sorted(axes.get_legend_handles_labels()[1]) == ["Cl", "Cs"]

    salt().plot(cells=[1, 1, 1], points=12, ax=axes, mask=0, title="$ 5_")
    line = salt().plot(origin=[1, 0, 0], axes=[[0, 4, 0]], points=5, ax=axes)
    np.testing.assert_allclose(line.get_ydata(), salt().potential([[1, y, 0] for y in range(5)]), rtol=0, atol=1e-10)
    axes.figure.draw_without_rendering()
    with pytest.raises(TypeError, match="colour"):
        salt().save_map(cells=[1, 1, 1], points=2).plot(colour="red")


def test_what_a_notebook_shows():
    shown = DisplayFormatter().format
    assert shown(salt().plot(cells=[1, 1, 1], points=9))[0]["image/png"]
    assert shown(salt().average())[0]["image/png"]
    table = shown(Crystal.from_file("NaCl", units="reduced").sites())[0]["text/html"]
    assert table.count("<tr>") == 3
    assert "<td>Na</td><td>4</td>" in table
    assert "-1.747564595" in table
