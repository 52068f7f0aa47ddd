# IEN 196, Figure 4. The non-routing gateway nr is the only route to net 4 and to the branch beyond it.
name: ien196-figure-4
topology:
  defaults: { protocol: ien196, nonRouting: only-route, infinity: 8, timers: { recovery: 500ms } }
  nets: [net1, net2, net3, net4, net5]
  gateways:
    r12: { nets: [net1, net2] }
    r13: { nets: [net1, net3] }
    r23: { nets: [net2, net3] }
    nr: { nets: [net2, net4], protocol: static }
    branch: { nets: [net4, net5], protocol: static }
steps:
  - expect: { converged: true }
  - expect: { route: { from: r12, to: net4, distance: 1, via: nr } }
  - expect: { route: { from: r23, to: net4, distance: 1, via: nr } }
  # The paper counts the real hops along the branch.
  - expect: { route: { from: r12, to: net5, distance: 2, via: nr } }
  - expect: { route: { from: r13, to: net5, distance: 3 } }
  - expect: { ping: { from: r13, to: 5.0.0.1 } }

  # The routing gateways find another way to nr.
  - down: { node: r23, net: net2 }
  - expect: { route: { from: r23, to: net4, distance: 3, via: r13 } }
  - expect: { converged: true }

  # nr is not assumed to lead to any net on this side of it, so a lost net is unreachable and nothing shuttles.
  - down: { node: r13, net: net1 }
  - expect: { unreachable: { from: r12, to: net3 } }
  - expect: { noLoops: true }
    holds: 250ms
