# The sodalite framework, (AlSiO4)6, without the cations in its cages. A uniform background stands in for those.
# The model is ideal: it is fully expanded, and all T-O bonds are 1.68 A long.
crystal:
  lattice: [[9.369, 0, 0], [0, 9.369, 0], [0, 0, 9.369]]
  background: true
  ions:
    - {element: Si, charge: 4, at: [0.25, 0, 0.5]}
    - {element: Si, charge: 4, at: [0.5, 0.25, 0]}
    - {element: Si, charge: 4, at: [0, 0.5, 0.25]}
    - {element: Si, charge: 4, at: [0.75, 0, 0.5]}
    - {element: Si, charge: 4, at: [0.5, 0.75, 0]}
    - {element: Si, charge: 4, at: [0, 0.5, 0.75]}
    - {element: Al, charge: 3, at: [0.25, 0.5, 0]}
    - {element: Al, charge: 3, at: [0, 0.25, 0.5]}
    - {element: Al, charge: 3, at: [0.5, 0, 0.25]}
    - {element: Al, charge: 3, at: [0.75, 0.5, 0]}
    - {element: Al, charge: 3, at: [0, 0.75, 0.5]}
    - {element: Al, charge: 3, at: [0.5, 0, 0.75]}
    - {element: O, charge: -2, at: [0, 0.353553, 0.353553]}
    - {element: O, charge: -2, at: [0.353553, 0, 0.353553]}
    - {element: O, charge: -2, at: [0.353553, 0.353553, 0]}
    - {element: O, charge: -2, at: [0, 0.353553, 0.646447]}
    - {element: O, charge: -2, at: [0.646447, 0, 0.353553]}
    - {element: O, charge: -2, at: [0.353553, 0.646447, 0]}
    - {element: O, charge: -2, at: [0, 0.646447, 0.353553]}
    - {element: O, charge: -2, at: [0.353553, 0, 0.646447]}
    - {element: O, charge: -2, at: [0.646447, 0.353553, 0]}
    - {element: O, charge: -2, at: [0, 0.646447, 0.646447]}
    - {element: O, charge: -2, at: [0.646447, 0, 0.646447]}
    - {element: O, charge: -2, at: [0.646447, 0.646447, 0]}
    - {element: O, charge: -2, at: [0.5, 0.853553, 0.853553]}
    - {element: O, charge: -2, at: [0.853553, 0.5, 0.853553]}
    - {element: O, charge: -2, at: [0.853553, 0.853553, 0.5]}
    - {element: O, charge: -2, at: [0.5, 0.853553, 0.146447]}
    - {element: O, charge: -2, at: [0.146447, 0.5, 0.853553]}
    - {element: O, charge: -2, at: [0.853553, 0.146447, 0.5]}
    - {element: O, charge: -2, at: [0.5, 0.146447, 0.853553]}
    - {element: O, charge: -2, at: [0.853553, 0.5, 0.146447]}
    - {element: O, charge: -2, at: [0.146447, 0.853553, 0.5]}
    - {element: O, charge: -2, at: [0.5, 0.146447, 0.146447]}
    - {element: O, charge: -2, at: [0.146447, 0.5, 0.146447]}
    - {element: O, charge: -2, at: [0.146447, 0.146447, 0.5]}
smearing: 0.5   # no poles, as in a map from DFT
preview: true
maps:
  - {name: cages, cells: [2, 2, 2], points: 96}
