# RFC 823 §3.2 and §4.2. An operations center inside the catenet polls the gateways by HMP, and knows only what reaches it.
# Run it with --keep, and then try "catenet hmp g2 status" before and after "catenet fault cut --net wan".
name: operations-center
topology:
  name: watched
  nets: [west, wan, east]
  gateways:
    g1: { nets: [west, wan] }
    g2: { nets: [wan, east] }
  hosts:
    there: { net: east }
  monitor: { net: west, name: here }
steps:
  - expect: { center: { node: "*", state: up } }
  # The polls of g2 are ordinary traffic (protocol 20), so g1's host traffic matrix has them.
  - expect: { matrix: { node: g1, from: here, to: g2, protocol: 20 } }
  - expect: { converged: true }
  - send: { from: there, to: here, count: 20, interval: 5ms }
  - expect: { matrix: { node: g2, from: there, to: here, is: 20 } }
  - expect: { matrix: { node: g2, from: here, to: there, is: 0 } }

  - cut: { net: wan }
    as: storm
  - expect: { center: { node: g2, state: down } }
  - expect: { center: { node: g1, state: up } }
  # g2 still runs, and both gateways report the trouble. Only the trap of g1 reaches the center.
  - expect: { trap: { node: "*", kind: neighbor-down, is: 2, since: storm } }
  - expect: { trap: { node: g1, kind: neighbor-down, at: center, is: 1, since: storm } }
  - expect: { trap: { node: g2, kind: neighbor-down, at: center, is: 0, since: storm } }

  - heal: storm
  - expect: { center: { node: "*", state: up } }
  - expect: { conserved: true }
