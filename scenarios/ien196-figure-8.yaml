# IEN 196, Figure 8, steps 8 and 9: g2's update alone tells g1 that net 1 is lost. To show that no other update had a
# part in it, g3, g4 and g5 are paused, for less time than it takes to miss them. g1 still holds their routes to net 1,
# and its path checks reject each one. With "--protocol ien109" it turns to them, and this fails.
name: ien196-figure-8
topology:
  defaults: { protocol: ien196, timers: { down: 60/60, recovery: 250ms } }
  nets:
    net1: { number: 1 }
    net2: { number: 2 }
    net3: { number: 3 }
    net4: { number: 4 }
    net10: { number: 10 }
    net26: { number: 26 }
    net27: { number: 27 }
  gateways:
    g1: { nets: [net26, net10] }
    g2: { nets: [net1, net26] }
    g3: { nets: [net26, net2] }
    g4: { nets: [net4, net10] }
    g5: { nets: [net26, net10, net3] }
    g6: { nets: [net2, net27] }
steps:
  - expect: { converged: true }
  - wait: 500ms
  - expect: { route: { from: g4, to: net1, distance: 2, via: g1 } }
  - expect: { route: { from: g4, to: net1, distance: 2, via: g5 } }

  - pause: [g3, g4, g5]
    as: hush
  - down: { node: g2, net: net1 }
  - expect: { unreachable: { from: g1, to: net1 } }
    within: 3s
  - expect: { route: { from: g1, to: net2, distance: 1, via: g3 } }
    within: 0s

  - heal: hush
  - expect: { converged: true }
