# LiFePO4 without its lithium: the channels along b. 'potmap view' shows them in three dimensions.
crystal: {file: lifepo4.cif, omit: [Li]}   # a background takes up the lithium's charge
radii: ionic
tolerance: 1.0e-6
preview: true
maps:
  - {name: channels, cells: [1, 2, 1], spacing: 0.08, quantities: [potential, clearance]}
