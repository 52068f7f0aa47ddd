# GGP needs at least 500 ms (3 missed echoes) to notice a crash, so 200 ms is impossible.
topology: ../../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }
  - kill: g2
  - expect: { route: { from: g1, to: east, via: g3 } }
    within: 200ms
