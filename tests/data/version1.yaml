# A job of format version 1, beside the map that version 1.0.0 made of it. Neither file may ever change.
crystal:
  lattice: [[4, 0, 0], [0, 4, 0], [0, 0, 4]]
  ions: [{element: Cs, charge: 1, at: [0, 0, 0]}, {element: Cl, charge: -1, at: [0.5, 0.5, 0.5]}]
  periodic: [true, true, true]
units: reduced
tolerance: 1.0e-12
shape:
  cuts: [{miller: [1, 1, 0], at: 0}]
defects:
  - {add: [1, 1, 0], element: Mg, charge: 2}
maps:
  - name: version1
    origin: [0, 0, 0]
    axes: [[1, -1, 0], [0, 0.5, 1], [0.3, 0.3, 0]]
    points: [5, 4, 3]
    endpoint: true
    precision: float64
    compression: 0
    quantities: [potential, field, gradient]
