# IEN 196, Figure 6. The non-routing gateway is a backup: idle for as long as a routing gateway is as near.
name: ien196-figure-6
topology:
  defaults: { protocol: ien109, nonRouting: redundant, timers: { recovery: 500ms } }
  nets: [net1, net2, net3]
  gateways:
    backup: { nets: [net1, net2], protocol: static }
    r12: { nets: [net1, net2] }
    r13: { nets: [net1, net3] }
    r23: { nets: [net2, net3] }
steps:
  - expect: { converged: true }
  - expect: { route: { from: r13, to: net2, distance: 1, via: r12 } }
  - send: { from: r13, to: 2.0.0.2, count: 10, interval: 10ms }
    as: before
  - expect: { flow: { name: before, received: 10 } }
  - expect: { counter: { node: backup, name: forwarded, is: 0 } }

  - partition: [[r13], [r12, r23]]
    as: trouble
  - expect: { route: { from: r13, to: net2, distance: 1, via: backup } }
  - send: { from: r13, to: 2.0.0.2, count: 10, interval: 10ms }
    as: during
  - expect: { flow: { name: during, received: 10 } }
  - expect: { counter: { node: backup, name: forwarded, is: 10 } }

  - heal: trouble
  - expect: { route: { from: r13, to: net2, distance: 1, via: r12 } }
