"""Run by pvpython: opens each file with both XDMF readers, and writes what they see as JSON to the first argument."""

import json
import sys

from paraview import simple


def data_of(source):
    source.UpdatePipeline()
    data = source.GetClientSideObject().GetOutputDataObject(0)
    while not data.IsA("vtkDataSet"):
        data = data.GetBlock(0)
    return data


def describe(source):
    data = data_of(source)
    points, fields = range(data.GetNumberOfPoints()), data.GetPointData()
    found = {"points": [data.GetPoint(n) for n in points], "cells": data.GetNumberOfCells()}
    for index in range(fields.GetNumberOfArrays()):
        found[fields.GetArrayName(index)] = [fields.GetArray(index).GetTuple(n) for n in points]
    if "potential" in found:
        contour = data_of(simple.Contour(Input=source, ContourBy=["POINTS", "potential"], Isosurfaces=[0.01]))
        found["contour"] = [contour.GetPoint(n) for n in range(contour.GetNumberOfPoints())]
    return found


with open(sys.argv[1], "w") as report:
    json.dump(
        [[describe(simple.OpenDataFile(path)), describe(simple.XDMFReader(FileNames=[path]))] for path in sys.argv[2:]],
        report,
    )
