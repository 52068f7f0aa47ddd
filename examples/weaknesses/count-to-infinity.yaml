# A cycle passes a lost net round until its distance is `infinity`, and datagrams can loop meanwhile. Only ien196 sees
# through a cycle as short as this one. The bound that explore derives allows for the count; this scenario does not.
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
