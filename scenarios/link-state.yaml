# A protocol of your own: the ring of counting-to-infinity.yaml under link-state routing, which has nothing to count.
name: link-state
topology:
  defaults: { protocol: ../examples/link-state.ts }
  nets: { stub: {}, ab: { delay: 400ms }, bc: {}, ca: {} }
  gateways:
    a: { nets: [stub, ab, ca] }
    b: { nets: [ab, bc] }
    c: { nets: [bc, ca] }
steps:
  - expect: { converged: true }
  - cut: { net: ca }
  - expect: { route: { from: c, to: stub, distance: 2, via: b } }
  - expect: { converged: true }
  - expect: { ping: { from: c, to: 1.0.0.1, count: 1 } }

  - down: { node: a, net: stub }
  - expect: { unreachable: { from: c, to: stub } }
  - expect: { converged: true }
