# This affects any protocol that uses a non-routing gateway although another path exists. No gateway polls s. So
# gateway a keeps sending to s after s has died, although b and c lead to the same net.
# Seen: 0 of 3 answered
topology:
  nets: [near, far, mid]
  gateways:
    a: { nets: [near] }
    s: { nets: [near, far], protocol: static }
    b: { nets: [near, mid] }
    c: { nets: [mid, far] }
  hosts:
    h: { net: far }
steps:
  - expect: { ping: { from: a, to: h } }
  - kill: s
  - expect: { ping: { from: a, to: h } }
