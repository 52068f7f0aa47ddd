# Gateways in a cycle pass the route to a lost net to each other until its distance reaches `infinity`. Datagrams can
# loop meanwhile. Only ien196 detects the loop in a cycle as short as this one. The time limit that "catenet explore"
# computes allows for the counting, but the limit in this scenario does not.
# Seen: via a
topology:
  nets: { stub: {}, ab: { delay: 400ms }, bc: {}, ca: {} }
  gateways:
    a: { nets: [stub, ab, ca] }
    b: { nets: [ab, bc] }
    c: { nets: [bc, ca] }
steps:
  - expect: { converged: true }
  - wait: 1500ms
  - down: { node: a, net: stub }
  - wait: 3s
  - expect: { unreachable: { from: b, to: stub } }
    holds: 2s
