# RFC 823 §3.2. The sender chooses the way: round by the south, where the routing tables go north.
name: source-route
topology: ../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }

  # Loose: it has to pass these two, by whatever way.
  - send: { from: h1, to: h2, route: [g3, g4], count: 10, interval: 10ms }
    as: loose
  - expect: { flow: { name: loose, received: 10 } }
  - expect: { counter: { node: g4, name: forwarded, is: 10 } }
  - expect: { counter: { node: g2, name: forwarded, is: 0 } }

  # Strict: it names every gateway. This one goes out by the north and comes back by the south.
  - send: { from: h1, to: 10.0.0.2, route: [g1, g2, g4, g3, g1], strict: true, count: 10, interval: 10ms }
    as: tour
  - expect: { flow: { name: tour, received: 10 } }
  - expect: { counter: { node: g2, name: forwarded, is: 10 } }

  # g1 and g4 share no net: the same route fails if it is strict, and works if it is loose.
  - send: { from: h1, to: h2, route: [g1, g4], strict: true, count: 2, interval: 10ms }
  - expect: { icmp: { at: h1, type: source-route-failed, is: 2 } }
  - send: { from: h1, to: h2, route: [g1, g4], count: 2, interval: 10ms }
    as: leap
  - expect: { flow: { name: leap, received: 2 } }

  # Two NOPs and an end of list do nothing, and what follows the end is not read.
  - send: { from: h1, to: g1, options: 01 01 00 83, count: 2, interval: 10ms }
    as: padded
  - expect: { flow: { name: padded, received: 2 } }
