# IEN 196, Figure 3. Under IEN 109's two-stage rule, a prefers the routing gateway c to the non-routing b, though c
# can only hand the datagram on to b.
#
# Whichever of a and c speaks first is deferred to. So c is there first, and a does not know it until it has spoken.
name: ien196-figure-3
topology:
  defaults: { protocol: ien109, nonRouting: two-stage, timers: { recovery: 500ms } }
  nets: [net1, net2, net3, net4]
  gateways:
    a: { nets: [net2, net4], start: false, neighbors: [b] }
    b: { nets: [net1, net2], protocol: static }
    c: { nets: [net2, net3] }
steps:
  - expect: { route: { from: c, to: net1, distance: 1, via: b } }
  - start: a
  - expect: { route: { from: a, to: net1, distance: 2, via: c } }
  - expect: { route: { from: c, to: net4, distance: 1, via: a } }

  # The needless detour.
  - send: { from: a, to: 1.0.0.1, count: 10, interval: 10ms }
    as: letters
  - expect: { flow: { name: letters, received: 10 } }
  - expect: { counter: { node: c, name: if.net2.looped, is: 10 } }
