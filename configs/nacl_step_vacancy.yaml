# A single step on rock salt (001), and a chloride vacancy in the upper terrace. Neither has periodic images.
# The lattice is rigid and unscreened, so the vacancy's charge of +1 shows as a bare 1/r.
crystal:
  preset: NaCl
units: reduced
shape:
  cuts:
    - {miller: [0, 0, 1], at: 0}
  carve:                           # remove the ions with z >= 0 and x >= 1/2 cell
    - [{miller: [0, 0, -1], at: 0}, {miller: [-1, 0, 0], at: -0.5}]
defects:
  - {remove: [-3, 0, 0]}           # Cartesian, in spacings
preview: true
maps:
  - name: step
    origin: [-8, -6, 0.6]
    axes: [[14, 0, 0], [0, 12, 0]]
    points: [896, 768]
  - name: step_profile             # a cut across the step, through the vacancy
    origin: [-8, 0, -3]
    axes: [[14, 0, 0], [0, 0, 6]]
    points: [897, 385]
