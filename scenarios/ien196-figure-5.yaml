# IEN 196, Figure 5. The non-routing b's row holds only what it alone leads to, which cures Figures 1, 2 and 3.
name: ien196-figure-5
topology:
  defaults: { protocol: ien109, nonRouting: only-route, timers: { recovery: 500ms } }
  nets: [net1, net2, net3, net4]
  gateways:
    a: { nets: [net2, net4] }
    b: { nets: [net1, net2], protocol: static }
    c: { nets: [net2, net3] }
steps:
  - expect: { converged: true }
  # No detour.
  - expect: { route: { from: a, to: net1, distance: 1, via: b } }
  - expect: { route: { from: c, to: net1, distance: 1, via: b } }

  - down: { node: a, net: net4 }
    as: figure-1
  - expect: { unreachable: { from: a, to: net4 } }
  - heal: figure-1

  - down: { node: c, net: net3 }
  - expect: { unreachable: { from: a, to: net3 } }
  - expect: { unreachable: { from: c, to: net3 } }
  # No shuttle: b sends them to c, which knows better.
  - send: { from: b, to: 3.0.0.9, count: 5, interval: 10ms }
  - expect: { counter: { node: c, name: dropped.netUnreachable, is: 5 } }
  - expect: { counter: { node: "*", name: dropped.ttl, is: 0 } }
