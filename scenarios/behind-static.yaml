# RFC 823 §4.4.5. Every net behind a non-routing gateway counts as attached to it, however far away it really is.
# The catenet is that of IEN 196's Figure 4, whose own rule counts one hop more to net 5.
name: behind-static
topology:
  nets: [net1, net2, net3, net4, net5]
  gateways:
    r12: { nets: [net1, net2] }
    r13: { nets: [net1, net3] }
    r23: { nets: [net2, net3] }
    nr: { nets: [net2, net4], protocol: static }
    branch: { nets: [net4, net5], protocol: static }
steps:
  - expect: { converged: true }
  - expect: { route: { from: r12, to: net4, distance: 1, via: nr } }
  - expect: { route: { from: r12, to: net5, distance: 1, via: nr } }
  - expect: { route: { from: r13, to: net5, distance: 2 } }

  - send: { from: r12, to: 5.0.0.1, count: 5, interval: 10ms }
    as: letters
  - expect: { flow: { name: letters, received: 5 } }
  - expect: { counter: { node: nr, name: forwarded, is: 5 } }
  - expect: { delivered: true }
