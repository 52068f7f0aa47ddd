# RFC 823 §4.4.5. A non-routing gateway stands beside a routing one as its backup, and is the only way to a stub.
name: non-routing
topology:
  name: backup
  nets: [home, middle, far, stub]
  gateways:
    edge: { nets: [home, middle] }
    dumb: { nets: [middle, far, stub], protocol: static }
    smart: { nets: [middle, far] }
  hosts:
    here: { net: middle, gateway: edge }
    there: { net: stub }
steps:
  - expect: { converged: true }
  - expect: { route: { from: edge, to: far, distance: 1, via: smart } }
    holds: 500ms
  - expect: { route: { from: edge, to: stub, distance: 1, via: dumb } }

  # Each datagram turns round at edge, and yet no redirect names the non-routing gateway.
  - expect: { ping: { from: here, to: there } }
  - expect: { counter: { node: edge, name: if.middle.looped, is: ">= 3" } }
  - expect: { icmp: { at: here, type: redirect, is: 0 } }
    holds: 250ms
  - expect: { counter: { node: edge, name: neighbor.dumb.middle.originated, is: 0 } }

  - kill: smart
    as: crash
  - expect: { route: { from: edge, to: far, distance: 1, via: dumb } }
  - expect: { converged: true }

  - heal: crash
  - expect: { route: { from: edge, to: far, via: smart } }
  - expect: { converged: true }
  - expect: { noLoops: true }
    holds: 250ms
