# IEN 109: a neighbor recovers before it is used (§5), equal routes are used in turn (§8), and a host is told by GGP
# that a net is unreachable (§11).
name: load-split
topology:
  defaults: { protocol: ien109 }
  nets: [home, north, south, far]
  gateways:
    fork: { nets: [home, north, south] }
    upper: { nets: [north, far] }
    lower: { nets: [south, far] }
  hosts:
    here: { net: home }
    there: { net: far }
steps:
  - expect: { neighbor: { from: fork, to: upper, state: recovering } }
  - expect: { converged: true }
  - expect: { route: { from: fork, to: far, via: upper } }
  - expect: { route: { from: fork, to: far, via: lower } }

  - send: { from: here, to: there, count: 100, interval: 2ms }
    as: load
  - expect: { flow: { name: load, received: 100 } }
  - expect: { counter: { node: upper, name: forwarded, is: 50 } }
  - expect: { counter: { node: lower, name: forwarded, is: 50 } }

  - send: { from: here, to: 99.0.0.1, count: 3, interval: 10ms }
  - expect: { counter: { node: here, name: ggp.netUnreachable, is: 3 } }
  - expect: { counter: { node: here, name: icmp.netUnreachable, is: 0 } }
