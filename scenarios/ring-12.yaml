# A ring of 12 converges, is cut, and routes the long way round.
name: ring-12
topology:
  nets: [n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12]
  gateways:
    g1: { nets: [n12, n1] }
    g2: { nets: [n1, n2] }
    g3: { nets: [n2, n3] }
    g4: { nets: [n3, n4] }
    g5: { nets: [n4, n5] }
    g6: { nets: [n5, n6] }
    g7: { nets: [n6, n7] }
    g8: { nets: [n7, n8] }
    g9: { nets: [n8, n9] }
    g10: { nets: [n9, n10] }
    g11: { nets: [n10, n11] }
    g12: { nets: [n11, n12] }
steps:
  - expect: { converged: true }
  - cut: { node: g1, net: n1 }
  - expect: { converged: true }
  - expect: { route: { from: g1, to: n1, distance: 11, via: g12 } }
  - expect: { ping: { from: g1, to: g2 } }
