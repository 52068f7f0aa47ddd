# RFC 823 §4.5. A stub system has two doors to the core. One that says it is going down is given up sooner than one that dies.
name: exterior
topology:
  name: two-systems
  nets: [core, border, campus]
  gateways:
    inner: { nets: [core], system: 1 }
    gate: { nets: [core, border], system: 1, refuse: [stranger] }
    door1: { nets: [border, campus], system: 2 }
    door2: { nets: [border, campus], system: 2, start: false }
    stranger: { nets: [border], system: 3, neighbors: [gate] }
steps:
  # What gate learns by EGP, it passes on by GGP.
  - expect: { route: { from: inner, to: campus, distance: 2, via: gate } }
  - expect: { trap: { node: stranger, kind: neighbor-refused } }
  - expect: { neighbor: { from: gate, to: stranger, state: idle } }

  - start: door2
  - expect: { neighbor: { from: gate, to: door2, state: up } }
  - expect: { counter: { node: gate, name: neighbor.door2.border.updatesReceived, is: ">= 2" } }
  - expect: { route: { from: gate, to: campus, via: door1 } }
    within: 0s

  # By the time that it has stopped, the other door is in use.
  - stop: door1
    as: orderly
  - expect: { route: { from: gate, to: campus, via: door2 } }
    within: 0s
  - expect: { trap: { node: gate, kind: neighbor-ceased, is: 1, since: orderly } }

  # A crash has to be found out, by unanswered Hellos.
  - heal: orderly
  - expect: { neighbor: { from: gate, to: door1, state: up } }
  - kill: door2
  - expect: { route: { from: gate, to: campus, via: door2 } }
    holds: 400ms
  - expect: { route: { from: gate, to: campus, via: door1 } }
  - expect: { converged: true }
