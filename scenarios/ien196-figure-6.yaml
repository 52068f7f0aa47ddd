# IEN 196, Figure 6. The non-routing gateway is a backup: idle for as long as a routing gateway offers a way, even a
# longer one.
name: ien196-figure-6
topology:
  defaults: { protocol: ien109, nonRouting: backup, timers: { recovery: 500ms } }
  nets: [net1, net2, net3]
  gateways:
    backup: { nets: [net1, net2], protocol: static }
    r12: { nets: [net1, net2] }
    r13: { nets: [net1, net3] }
    r23: { nets: [net2, net3] }
steps:
  - expect: { converged: true }
  - expect: { route: { from: r13, to: net2, distance: 1, via: r12 } }

  # The backup would be one hop, and RFC 823's rule `redundant` would take it.
  - down: { node: r12, net: net2 }
  - expect: { route: { from: r12, to: net2, distance: 2, via: r13 } }
  - expect: { converged: true }
  - send: { from: r12, to: 2.0.0.3, count: 10, interval: 10ms }
    as: before
  - expect: { flow: { name: before, received: 10 } }
  - expect: { counter: { node: backup, name: forwarded, is: 0 } }

  # No routing gateway is left to offer r12 the net.
  - partition: [[r12], [r13, r23]]
    as: trouble
  - expect: { route: { from: r12, to: net2, distance: 1, via: backup } }
  - send: { from: r12, to: 2.0.0.3, count: 10, interval: 10ms }
    as: during
  - expect: { flow: { name: during, received: 10 } }
  - expect: { counter: { node: backup, name: forwarded, is: 10 } }

  - heal: trouble
  - expect: { route: { from: r12, to: net2, distance: 2, via: r13 } }
