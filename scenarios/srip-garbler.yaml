# SRIP's garbler is set for each connection: one is noisy, and then dead, while the others on the same net stay clean.
# The nodes and nets are those of srip-neighbors.yaml, so that the two can share a lab.
name: srip-garbler
topology:
  defaults: { protocol: srip }
  nets: [campus, east, west]
  gateways:
    a: { nets: [campus] }
    b: { nets: [campus, east] }
    newer: { nets: [campus, west] }
steps:
  - expect: { converged: true }

  - impair: { net: campus, node: a, peer: b, loss: 30% }
    as: noise
  - send: { from: a, to: b, count: 500, interval: 2ms }
    as: noisy
  - send: { from: a, to: newer, count: 500, interval: 2ms }
    as: clean
  - expect: { flow: { name: noisy, received: 290..410 } }
  - expect: { flow: { name: clean, loss: 0% } }

  # This adds up with the first. Only the way from a to b is dead, so the two reach each other through the third gateway.
  - impair: { net: campus, node: a, peer: b, corrupt: 100% }
  - expect: { route: { from: a, to: east, distance: 2, via: newer } }
  - expect: { converged: true }

  # The statistics of each connection show what its own garbler did.
  - expect: { counter: { node: a, name: neighbor.b.campus.linkDropped, is: "> 0" } }
    within: 30s
  - expect: { counter: { node: a, name: neighbor.b.campus.linkCorrupted, is: "> 0" } }
    within: 30s
  - expect: { counter: { node: a, name: neighbor.newer.campus.linkDropped, is: 0, since: noise } }
  - expect: { counter: { node: a, name: neighbor.newer.campus.linkCorrupted, is: 0, since: noise } }
  - expect: { counter: { node: b, name: neighbor.a.campus.linkDropped, is: 0, since: noise } }

  - heal: all
  - expect: { route: { from: a, to: east, distance: 1, via: b } }
