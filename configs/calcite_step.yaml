# A step one layer high on calcite's cleavage face. The tutorial explains it.
crystal:
  file: calcite.cif
  charges: {Ca: 2, C: 4, O: -2}
shape:
  cuts:
    - {miller: [1, 0, 4], at: 0, whole: true}     # 'whole' keeps or drops each carbonate as one
  carve:                                          # remove what is inside both of these:
    - - {miller: [-1, 0, -4], at: 0, whole: true} # the top layer,
      - {miller: [-1, 1, 4], at: 7, whole: true}  # on one side of another cleavage plane
preview: true
maps:
  - name: step
    above: {height: 2, size: [30, 30]}
    spacing: 0.06
