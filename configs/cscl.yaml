# Caesium chloride: the (110) plane through both kinds of ion, and the body diagonal along which the paper's units lie.
crystal:
  preset: CsCl                     # a = 4.123 A
preview: true
maps:
  - name: diagonal_plane
    axes: [[8.246, 8.246, 0], [0, 0, 8.246]]
    points: [721, 511]
  - name: body_diagonal
    axes: [[8.246, 8.246, 8.246]]
    points: [1001]
    quantities: [potential, field]
