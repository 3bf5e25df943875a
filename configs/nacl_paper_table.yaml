# The plane one spacing above (001), from the paper's own table: RU-13 on 40 cubic shells.
# This is a finite sum with no error bound. Leave out 'summation' to have the table follow from a tolerance.
crystal:
  preset: NaCl
units: reduced
shape:
  cuts:
    - {miller: [0, 0, 1], at: 0}
summation: {unit: RU-13, shells: 40, growth: cube}
maps:
  - name: paper
    origin: [-3, -3, 1]            # centred on the table
    axes: [[6, 0, 0], [0, 6, 0]]
    points: [512, 512]
