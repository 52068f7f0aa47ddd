# EGP. A system offers another none of that one's own nets, so the halves of a system do not find each other through
# a foreign one, though it has a working way to both.
# Seen: no route
topology:
  defaults: { infinity: 8 }
  nets: [west, inside, east, one, two]
  gateways:
    a: { nets: [west, inside, one] }
    b: { nets: [east, inside, two] }
    x: { nets: [one, two], system: 2 }
steps:
  - expect: { converged: true }
  - cut: { net: inside }
  - expect: { converged: true }
    within: 60s
  - expect: { route: { from: x, to: east } }
  - expect: { route: { from: a, to: east } }
