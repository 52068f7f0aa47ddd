# IEN 196, Figure 1. Gateway a is told the non-routing b's actual distance to every net. When a loses net 3, it
# believes that b leads there, and b sends everything back.
name: ien196-figure-1
topology:
  defaults: { protocol: ien109, nonRouting: actual }
  nets: [net1, net2, net3]
  gateways:
    a: { nets: [net2, net3] }
    b: { nets: [net1, net2], protocol: static }
steps:
  - expect: { route: { from: a, to: net1, distance: 1, via: b } }
  - expect: { route: { from: a, to: net3, distance: 0 } }

  - down: { node: a, net: net3 }
  - expect: { route: { from: a, to: net3, distance: 2, via: b } }
  # Each of five datagrams shuttles until its time to live ends: forwarded 19 times, and dropped at the 20th.
  - send: { from: a, to: 3.0.0.9, count: 5, interval: 10ms, ttl: 20 }
  - expect: { counter: { node: "*", name: dropped.ttl, is: 5 } }
  - expect: { counter: { node: "*", name: forwarded, is: 95 } }
