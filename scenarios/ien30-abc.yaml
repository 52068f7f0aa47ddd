# IEN 30's A-B-C line under the original ARPANET algorithm, which has neither tailored updates nor hold-down. When the
# link from b to c fails, b believes a's stale route, and the two count upward: 3, 4, 5 and so on.
# Without the "holdDown" key the updates are tailored, and both gateways give the route up at once.
name: ien30-abc
topology:
  defaults: { protocol: ien30, holdDown: 0s, infinity: 14 }
  nets: { ab: { delay: 150ms }, bc: {}, af: {}, fg: {}, ae: {}, ef: {}, d: {} }
  gateways:
    a: { nets: [ab, af, ae] }
    b: { nets: [ab, bc] }
    c: { nets: [d, bc] }
    # These stay off. With them, one lab serves this scenario and ien30-load-splitting.
    e: { nets: [ae, ef], start: false }
    f: { nets: [af, ef, fg], start: false }
    g: { nets: [d, fg], start: false }
steps:
  - expect: { route: { from: a, to: d, distance: 2, via: b } }
  # By then b has heard a's route, which leads through b.
  - wait: 600ms

  - down: { node: b, net: bc }
  - expect: { route: { from: b, to: d, distance: ">= 3", via: a } }
  - expect: { route: { from: a, to: d, distance: ">= 6", via: b } }
  - expect: { unreachable: { from: b, to: d } }
  - expect: { converged: true }
