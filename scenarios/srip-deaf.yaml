# A gateway that hears nothing repeats its neighbor request for ever. Its requests arrive, but it must not count as alive.
name: srip-deaf
topology:
  defaults: { protocol: srip, timers: { retransmit: 100ms } }
  nets: [wire, stub]
  gateways:
    sender: { nets: [wire, stub] }
    receiver: { nets: [wire], start: false }
steps:
  - cut: { net: wire, node: receiver, peer: sender, direction: in }
    as: deaf
  - start: receiver
  - expect: { counter: { node: sender, name: neighbor.receiver.wire.linkReceived, is: "> 0" } }
  - expect: { neighbor: { from: sender, to: receiver, state: down } }
    holds: 1500ms
  - expect: { neighbor: { from: receiver, to: sender, state: requesting } }

  - heal: deaf
  - expect: { neighbor: { from: sender, to: receiver, state: up } }
  - expect: { route: { from: receiver, to: stub, via: sender } }
