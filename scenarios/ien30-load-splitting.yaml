# IEN 30, "The Traffic Assignment Process": why traffic is split only over the shortest paths.
#
#       a --- b --- c ---+
#      / \               | net d
#     e - f ------- g ---+
#
# Gateway e is static, so it never learns better: it always sends the traffic for d to f.
name: ien30-load-splitting
topology:
  defaults: { protocol: ien30, nonRouting: actual }
  nets: [ab, bc, af, fg, ae, ef, d]
  gateways:
    a: { nets: [ab, af, ae] }
    b: { nets: [ab, bc] }
    c: { nets: [d, bc] }
    e: { nets: [ae, ef], protocol: static }
    f: { nets: [af, ef, fg] }
    g: { nets: [d, fg] }
steps:
  # The two shortest paths share the traffic, and the longer one through e gets none.
  - expect: { route: { from: a, to: d, distance: 2, via: b } }
  - expect: { route: { from: a, to: d, distance: 2, via: f } }
  - expect: { converged: true }
  # No node has this address, so the last gateway of each path counts what reaches it.
  - send: { from: a, to: 7.0.0.99, count: 40, interval: 5ms }
    as: split
  - expect: { counter: { node: c, name: dropped.hostUnreachable, is: 20 } }
  - expect: { counter: { node: g, name: dropped.hostUnreachable, is: 20 } }
  - expect: { counter: { node: e, name: forwarded, is: 0, since: split } }

  # The paper's loop needs gateways that use longer paths, and a lie makes them do so. f takes a for as near as g, and
  # splits its traffic between the two. b and f stop offering d to a, which is left with the path through e.
  - lie: { node: a, distance: 0, nets: [d] }
    as: longer
  - expect: { route: { from: f, to: d, via: a } }
  - expect: { route: { from: a, to: d, distance: 3, via: e } }
  # Every second datagram that reaches f goes round a, e and f again. So e forwards each about twice.
  - send: { from: a, to: 7.0.0.1, count: 40, interval: 5ms }
    as: looping
  - expect: { flow: { name: looping, received: 40 } }
  - expect: { counter: { node: e, name: forwarded, is: 79..80, since: looping } }

  - heal: longer
  - expect: { converged: true }
  - expect: { noLoops: true }
    holds: 500ms
