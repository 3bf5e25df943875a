"""Run by pvpython: loads each state, and writes what its sources hold as JSON to the first argument."""

import json
import sys

from paraview import simple
from paraview.vtk.util.numpy_support import vtk_to_numpy

MOST = 300


def describe(source):
    source.UpdatePipeline()
    data = source.GetClientSideObject().GetOutputDataObject(0)
    if not data.IsA("vtkPointSet") or data.GetNumberOfPoints() == 0:
        return {}
    some = slice(None, None, 1 + data.GetNumberOfPoints() // MOST)
    found = {"count": data.GetNumberOfPoints(), "points": vtk_to_numpy(data.GetPoints().GetData())[some].tolist()}
    for name in ("potential", "clearance", "species"):
        if array := data.GetPointData().GetArray(name):
            found[name] = vtk_to_numpy(array)[some].tolist()
    return found


states = []
for path in sys.argv[2:]:
    simple.ResetSession()
    simple.LoadState(path)
    species = simple.GetColorTransferFunction("species")
    state = {name: describe(source) for (name, _), source in simple.GetSources().items()}
    state["colours"] = list(simple.GetColorTransferFunction("potential").RGBPoints)
    state["legend"] = [list(species.Annotations)[1::2], list(species.IndexedColors)]
    states.append(state)
with open(sys.argv[1], "w") as report:
    json.dump(states, report)
