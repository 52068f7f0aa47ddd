# The administrator of a running SRIP gateway adds a neighbor, shortens the update interval, and removes a neighbor.
name: srip-settings
topology:
  defaults: { protocol: srip, xnet: true }
  nets: [campus, east, west]
  gateways:
    a: { nets: [campus], neighbors: [b] }
    b: { nets: [campus, east], neighbors: [a] }
    newer: { nets: [campus, west], neighbors: [], timers: { update: 1h } }
steps:
  - expect: { route: { from: a, to: east, via: b } }

  # Each of the two has to list the other.
  - deposit: { node: newer, addNeighbor: a }
  - expect: { neighbor: { from: newer, to: a, state: refused } }
  - deposit: { node: a, addNeighbor: newer }
  - expect: { neighbor: { from: a, to: newer, state: up } }
  - expect: { route: { from: newer, to: east, distance: 2, via: a } }

  # The new neighbor sends its own table only once an hour.
  - expect: { unreachable: { from: a, to: west } }
    holds: 500ms
  - deposit: { node: newer, update: 100ms }
  - expect: { examine: { node: newer, update: 100ms } }
  - expect: { route: { from: b, to: west, distance: 2, via: a } }
  - expect: { converged: true }

  - deposit: { node: a, removeNeighbor: b }
  - expect: { neighbor: { from: b, to: a, state: refused } }
  - expect: { converged: true }
