# RFC 823 §4.1. The operator reads a route out of a running gateway, and makes it poll four times as often.
name: xnet
topology:
  name: debugged
  defaults: { timers: { echo: 1s } }
  nets: [wan, east]
  gateways:
    g1: { nets: [wan], xnet: true }
    g2: { nets: [wan, east] }
steps:
  - expect: { examine: { node: g1, route: east, distance: 1, echo: 1s } }

  - deposit: { node: g1, echo: 250ms }
  - expect: { examine: { node: g1, echo: 250ms } }
    within: 0s
  - expect: { trap: { node: g1, kind: deposit, is: 1 } }

  # At one echo a second, no gateway could notice in less than two.
  - cut: { net: wan, node: g1, peer: g2 }
  - expect: { neighbor: { from: g1, to: g2, state: down } }
    within: 1800ms
  - expect: { neighbor: { from: g2, to: g1, state: up } }
    within: 0s
