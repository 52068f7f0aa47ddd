# Two separate triangles lose a stub net: one runs GGP of 1982, and the other RIP on BIRD. In both, the bad news is late on
# a slow link. A stale route chases it round the triangle, and its distance grows until it reaches "infinity".
name: rip-counts-to-infinity
topology:
  defaults: { infinity: 16 }
  nets:
    ggp-stub: {}
    ggp-ab: { delay: 400ms }
    ggp-bc: {}
    ggp-ca: {}
    rip-stub: { prefix: 192.0.2.0/24 }
    rip-ab: { delay: 2s }
    rip-bc: {}
    rip-ca: {}
  gateways:
    ggp-a: { nets: [ggp-stub, ggp-ab, ggp-ca] }
    ggp-b: { nets: [ggp-ab, ggp-bc] }
    ggp-c: { nets: [ggp-bc, ggp-ca] }
    rip-a: { router: bird, protocol: rip, nets: [rip-stub, rip-ab, rip-ca] }
    rip-b: { router: bird, protocol: rip, nets: [rip-ab, rip-bc] }
    rip-c: { router: bird, protocol: rip, nets: [rip-bc, rip-ca] }
steps:
  - expect: { converged: true }
  - expect: { route: { from: rip-b, to: rip-stub, via: rip-a } }
  # By then each "c" has heard that "b" has a route too.
  - wait: 1500ms

  - down: { node: ggp-a, net: ggp-stub }
  - expect: { route: { from: ggp-a, to: ggp-stub, distance: ">= 6" } }
  - expect: { unreachable: { from: ggp-b, to: ggp-stub } }

  # The kernel knows only next hops, so the daemon is asked for its metric.
  - down: { node: rip-a, net: rip-stub }
  - exec: { node: rip-a, command: birdc show route 192.0.2.0/24, output: { matches: '\(120/([7-9]|1[0-5])\)' } }
    within: 20s
  - expect: { unreachable: { from: rip-a, to: rip-stub } }
    within: 30s
    stays: 4s
