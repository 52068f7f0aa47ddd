# IEN 196, Figure 2. The non-routing b's row is tailored, and still datagrams shuttle: a takes b for a way to net 3,
# and tells c so.
name: ien196-figure-2
topology:
  defaults: { protocol: ien109, nonRouting: tailored, timers: { recovery: 500ms } }
  nets: [net1, net2, net3, net4]
  gateways:
    a: { nets: [net2, net4] }
    b: { nets: [net1, net2], protocol: static }
    c: { nets: [net2, net3] }
steps:
  - expect: { route: { from: a, to: net3, distance: 1, via: c } }
  - expect: { route: { from: a, to: net1, distance: 1, via: b } }

  - down: { node: c, net: net3 }
  - expect: { route: { from: a, to: net3, distance: 2, via: b } }
  - expect: { route: { from: c, to: net3, distance: 3, via: a } }
  # Round and round, from a to b to c.
  - send: { from: a, to: 3.0.0.9, count: 5, interval: 10ms, ttl: 31 }
  - expect: { counter: { node: "*", name: dropped.ttl, is: 5 } }
  - expect: { counter: { node: c, name: forwarded, is: 50 } }
