# One cell of rock salt as a volume, in angstrom and volts, for isosurfaces and volume rendering.
crystal:
  preset: NaCl
preview: true
maps:
  - name: cell
    cells: [1, 1, 1]               # whole cells, with the periodic end points left out
    points: [96, 96, 96]
