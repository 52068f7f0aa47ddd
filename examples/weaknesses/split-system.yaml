# This affects EGP. A system never advertises to another system that system's own nets. So when a system is split, its
# halves do not find each other through a second system, although that has a working path to both.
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
