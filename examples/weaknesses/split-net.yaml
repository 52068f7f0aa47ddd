# Every protocol. A route leads to a net, and not to a host. Gateway a still reaches lan, and so keeps handing it
# datagrams for h, which only b can now reach.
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
