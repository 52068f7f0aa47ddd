# SRIP's neighbors: requested and confirmed, refused for another version, ceased, and requested again.
name: srip-neighbors
topology:
  defaults: { protocol: srip }
  nets: [campus, east, west]
  gateways:
    a: { nets: [campus] }
    b: { nets: [campus, east] }
    newer: { nets: [campus, west], version: 2 }
steps:
  - expect: { neighbor: { from: a, to: b, state: up } }
  - expect: { neighbor: { from: a, to: newer, state: refused } }
  - expect: { neighbor: { from: newer, to: a, state: refused } }
  - expect: { route: { from: a, to: east, distance: 1, via: b } }
  - expect: { unreachable: { from: a, to: west } }

  - cease: { node: a, peer: b }
    as: quarrel
  - expect: { neighbor: { from: b, to: a, state: ceased } }
  - expect: { neighbor: { from: a, to: b, state: ceased } }
  - expect: { unreachable: { from: a, to: east } }
  - expect: { converged: true }

  - heal: quarrel
  - expect: { route: { from: a, to: east, distance: 1, via: b } }
