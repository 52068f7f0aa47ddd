# The tailored update stops two gateways from deceiving each other, and not a ring of them. When the stub is lost, a
# stale route to it chases the bad news round the ring, and grows until it reaches "infinity".
name: counting-to-infinity
topology:
  defaults: { infinity: 100 }
  nets: { stub: {}, ab: { delay: 100ms }, bc: {}, ca: {} }
  gateways:
    a: { nets: [stub, ab, ca] }
    b: { nets: [ab, bc] }
    c: { nets: [bc, ca] }
steps:
  - expect: { converged: true }
  - wait: 1s

  - down: { node: a, net: stub }
  - expect: { route: { from: a, to: stub, distance: "> 20" } }
  - expect: { counter: { node: c, name: neighbor.a.ca.updatesSent, is: "> 33" } }
  - expect: { converged: true }
