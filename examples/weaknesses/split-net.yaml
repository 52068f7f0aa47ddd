# This affects every protocol. A route leads to a net, not to a host. Gateway a is still attached to lan, so it keeps
# sending the datagrams for h onto lan, although only b can reach h after the fault.
# Seen: 0 of 3 answered
topology:
  nets: [lan, back]
  gateways:
    a: { nets: [back, lan] }
    b: { nets: [back, lan] }
  hosts:
    h: { net: lan }
steps:
  - expect: { ping: { from: a, to: h } }
  - cut: { node: a, peer: h, net: lan }
  - expect: { converged: true }
  - expect: { ping: { from: a, to: h } }
