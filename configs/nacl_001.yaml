# The paper's exterior planes: 3 x 3 cells of rock salt (001), 1 and 1.5 spacings above the surface.
# The amplitude falls by 89% from the first height to the second.
crystal:
  preset: NaCl
units: reduced               # lengths in Na-Cl spacings, and the potential as the bare sum of q/r
shape:
  cuts:
    - {miller: [0, 0, 1], at: 0}   # keep the ions with z <= 0
preview: true                # a PNG beside each map
maps:
  - name: above              # gives above-1 and above-2
    above: {height: [1.0, 1.5], cells: [3, 3]}
    points: [1024, 1024]
