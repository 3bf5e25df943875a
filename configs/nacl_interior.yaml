# The paper's interior plane: (001) through the ions of bulk rock salt.
# A grid point on an ion holds a large finite value with that ion's sign, and is listed in /on_ion.
crystal:
  preset: NaCl
units: reduced
preview: true
maps:
  - name: interior
    origin: [0, 0, 0]
    axes: [[6, 0, 0], [0, 6, 0]]   # 3 x 3 cells
    points: [601, 601]
