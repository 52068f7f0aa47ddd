# The tailored update stops two gateways from deceiving each other, and not a ring of them. When the stub is lost, a
# stale route to it chases the bad news round the ring, and grows until it reaches "infinity".
name: counting-to-infinity
topology:
  defaults: { infinity: 20 }
  nets: { stub: {}, ab: { delay: 400ms }, bc: {}, ca: {} }
  gateways:
    a: { nets: [stub, ab, ca] }
    b: { nets: [ab, bc] }
    c: { nets: [bc, ca] }
steps:
  - expect: { converged: true }
  - wait: 1500ms

  - down: { node: a, net: stub }
    as: lost
  # Three more for each time round.
  - expect: { route: { from: a, to: stub, distance: ">= 9" } }
  - expect: { counter: { node: c, name: neighbor.a.ca.updatesSent, is: ">= 6", since: lost } }
  - expect: { unreachable: { from: b, to: stub } }
