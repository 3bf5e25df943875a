# One layer of NaCl on a half-infinite crystal of it, turned by 4 degrees. The two have no cell in common. Midway
# between them, the map shows their moire: strong where like ions face each other, and blank where unlike do.
parts:
  - crystal: {preset: NaCl}
    shape: {cuts: [{miller: [0, 0, 1], at: 0}]}
  - crystal: {preset: NaCl}
    shape: {cuts: [{miller: [0, 0, 1], at: 0}, {miller: [0, 0, -1], at: 0}]}
    rotate: {axis: [0, 0, 1], degrees: 4}
    shift: [0, 0, 3.2]
preview: true
maps:
  - name: moire
    origin: [0, 0, 1.6]
    axes: [[135.3648, 0, 0], [0, 135.3648, 0]]   # 24 cells each
    points: [1024, 1024]
