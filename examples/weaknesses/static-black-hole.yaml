# Any protocol that uses a non-routing gateway where another way exists. No one polls s, so a keeps sending to it when
# it is dead, though b and c lead to the same net.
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
