# A neutral particle of CaF2: an octahedron with its tips cut off, and a plane through its middle.
crystal: {preset: fluorite}
shape:
  particle:
    faces:                                   # each stands for its whole family
      - {miller: [1, 1, 1], distance: 11}
      - {miller: [1, 0, 0], distance: 15}
    neutral: true                            # by taking off the least bound ions
preview: true
maps:
  - {name: particle, plane: {miller: [-1, 1, 0], through: feature, size: 48}, spacing: 0.08}
