# RFC 823 §4.4.6: a new gateway, known to no other, introduces itself and its net. Then it comes and goes.
name: new-neighbor
topology:
  nets:
    arpanet: { number: 10 }
    satnet: { number: 4 }
    campus: { number: 128.32 }
  gateways:
    old: { nets: [arpanet, satnet], neighbors: [] }
    new: { nets: [arpanet, campus], start: false }
steps:
  - expect: { converged: true }
  - expect: { unreachable: { from: old, to: campus } }
    holds: 1s

  - start: new
  - expect: { neighbor: { from: old, to: new, state: up } }
  - expect: { route: { from: old, to: campus, distance: 1, via: new } }

  - stop: new
  - expect: { unreachable: { from: old, to: campus } }
  - start: new
  - expect: { converged: true }

  # A gateway that restarts is still cut where it was.
  - cut: { node: new, net: campus }
    as: dig
  - restart: new
  - expect: { converged: true }
  - expect: { unreachable: { from: new, to: campus } }
    holds: 1s
  - heal: dig
  - expect: { route: { from: old, to: campus, via: new } }
