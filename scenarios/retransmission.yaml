# RFC 823 §4.4.3. An update is repeated until it is acknowledged. The neighbor is given long enough to stay up meanwhile.
name: retransmission
topology:
  name: deaf-spell
  defaults: { timers: { down: 40/40 } }
  nets: [wan, east]
  gateways:
    g1: { nets: [wan] }
    g2: { nets: [wan, east] }
steps:
  - expect: { converged: true }
  - cut: { net: wan, node: g1, peer: g2, direction: in }
    as: deaf
  - down: { node: g2, net: east }
  - expect: { counter: { node: g2, name: neighbor.g1.wan.updatesSent, is: ">= 4", since: deaf } }
  - expect: { route: { from: g1, to: east, via: g2 } }
    within: 0s

  - heal: deaf
  - expect: { unreachable: { from: g1, to: east } }
    within: 1s
  - wait: 300ms
  - wait: 0s
    as: acknowledged
  - expect: { counter: { node: g2, name: neighbor.g1.wan.updatesSent, is: 0, since: acknowledged } }
    holds: 600ms
