# RFC 823 §4.4.3. An update is repeated until it is acknowledged. The neighbor is given long enough to stay up meanwhile.
name: retransmission
topology:
  name: deaf-spell
  defaults: { timers: { down: 40/40 } }
  nets: [stub, wan]
  gateways:
    g1: { nets: [stub, wan] }
    g2: { nets: [wan] }
steps:
  - expect: { converged: true }
  - cut: { net: wan, node: g2, peer: g1, direction: in }
    as: deaf
  - down: { node: g1, net: stub }
  - expect: { counter: { node: g1, name: neighbor.g2.wan.updatesSent, is: ">= 4", since: deaf } }
  - expect: { route: { from: g2, to: stub, via: g1 } }
    within: 0s

  - heal: deaf
  - expect: { unreachable: { from: g2, to: stub } }
    within: 1s
  - wait: 300ms
  - wait: 0s
    as: acknowledged
  - expect: { counter: { node: g1, name: neighbor.g2.wan.updatesSent, is: 0, since: acknowledged } }
    holds: 600ms
