# The distances in IEN 196's Figure 7: those of its Figure 8, and G6's, which that figure leaves out.
name: ien196-figure-7
topology: ../compose/ien196/topology.yaml
steps:
  - expect: { converged: true }

  - expect: { route: { from: g1, to: net1, distance: 1 } }
  - expect: { route: { from: g1, to: net2, distance: 1 } }
  - expect: { route: { from: g1, to: net3, distance: 1 } }
  - expect: { route: { from: g1, to: net4, distance: 1 } }
  - expect: { route: { from: g1, to: net10, distance: 0 } }
  - expect: { route: { from: g1, to: net26, distance: 0 } }
  - expect: { route: { from: g1, to: net27, distance: 2 } }

  - expect: { route: { from: g2, to: net1, distance: 0 } }
  - expect: { route: { from: g2, to: net2, distance: 1 } }
  - expect: { route: { from: g2, to: net3, distance: 1 } }
  - expect: { route: { from: g2, to: net4, distance: 2 } }
  - expect: { route: { from: g2, to: net10, distance: 1 } }
  - expect: { route: { from: g2, to: net26, distance: 0 } }
  - expect: { route: { from: g2, to: net27, distance: 2 } }

  - expect: { route: { from: g3, to: net1, distance: 1 } }
  - expect: { route: { from: g3, to: net2, distance: 0 } }
  - expect: { route: { from: g3, to: net3, distance: 1 } }
  - expect: { route: { from: g3, to: net4, distance: 2 } }
  - expect: { route: { from: g3, to: net10, distance: 1 } }
  - expect: { route: { from: g3, to: net26, distance: 0 } }
  - expect: { route: { from: g3, to: net27, distance: 1 } }

  - expect: { route: { from: g4, to: net1, distance: 2 } }
  - expect: { route: { from: g4, to: net2, distance: 2 } }
  - expect: { route: { from: g4, to: net3, distance: 1 } }
  - expect: { route: { from: g4, to: net4, distance: 0 } }
  - expect: { route: { from: g4, to: net10, distance: 0 } }
  - expect: { route: { from: g4, to: net26, distance: 1 } }
  - expect: { route: { from: g4, to: net27, distance: 3 } }

  - expect: { route: { from: g5, to: net1, distance: 1 } }
  - expect: { route: { from: g5, to: net2, distance: 1 } }
  - expect: { route: { from: g5, to: net3, distance: 0 } }
  - expect: { route: { from: g5, to: net4, distance: 1 } }
  - expect: { route: { from: g5, to: net10, distance: 0 } }
  - expect: { route: { from: g5, to: net26, distance: 0 } }
  - expect: { route: { from: g5, to: net27, distance: 2 } }

  - expect: { route: { from: g6, to: net1, distance: 2 } }
  - expect: { route: { from: g6, to: net2, distance: 0 } }
  - expect: { route: { from: g6, to: net3, distance: 2 } }
  - expect: { route: { from: g6, to: net4, distance: 3 } }
  - expect: { route: { from: g6, to: net10, distance: 2 } }
  - expect: { route: { from: g6, to: net26, distance: 1 } }
  - expect: { route: { from: g6, to: net27, distance: 0 } }
