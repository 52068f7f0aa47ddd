# RFC 823 §4.5: the systems that EGP joins may run protocols that cannot read each other's updates.
# Here a link-state plug-in, SRIP and GGP form a chain, in which only door1 speaks EGP for the middle system.
name: exterior-mixed
topology:
  name: three-protocols
  # The doors share two nets. That is a cycle, in which SRIP may count to infinity.
  defaults: { infinity: 6 }
  nets: [core, border, campus]
  gateways:
    inner: { nets: [core], system: 1, protocol: ../examples/link-state.ts }
    gate: { nets: [core, border], system: 1, protocol: ../examples/link-state.ts, neighbors: [inner, door1] }
    door1: { nets: [border, campus], system: 2, protocol: srip }
    door2: { nets: [border, campus], system: 2, protocol: srip, neighbors: [door1] }
    stranger: { nets: [border], system: 3, protocol: ggp, neighbors: [door1] }
steps:
  # From SRIP by EGP into the plug-in, and the other way.
  - expect: { route: { from: inner, to: campus, distance: 2, via: gate } }
  - expect: { route: { from: door2, to: core, distance: 2, via: door1 } }
  # The SRIP system carries transit traffic between the other two.
  - expect: { route: { from: stranger, to: core, distance: 2, via: door1 } }
  - expect: { converged: true }
  - expect: { ping: { from: stranger, to: inner, count: 1 } }

  # A net that the plug-in's system loses is withdrawn from both other systems.
  - down: { node: gate, net: core }
  - expect: { unreachable: { from: door2, to: core } }
  - expect: { unreachable: { from: stranger, to: core } }
  - expect: { converged: true }
