# IEN 30, "Comparison of Routing Algorithms": one gateway that claims the best path to everything stops traffic that
# had no need of it. Nothing in the protocol checks the claim.
name: ien30-lie
topology:
  defaults: { protocol: ien30, infinity: 16 }
  nets: [ab, bc, af, fg, ae, ef, d]
  gateways:
    a: { nets: [ab, af, ae] }
    b: { nets: [ab, bc] }
    c: { nets: [d, bc] }
    e: { nets: [ae, ef] }
    f: { nets: [af, ef, fg] }
    g: { nets: [d, fg] }
steps:
  - expect: { converged: true }
  - expect: { ping: { from: a, to: c } }

  - lie: { node: e, distance: 0 }
    as: boast
  - expect: { route: { from: a, to: d, distance: 1, via: e } }
  # Tailoring makes it worse: no neighbor offers d to a gateway that claims to be nearer, so e has no route itself.
  - expect: { unreachable: { from: e, to: d } }
  - send: { from: a, to: 7.0.0.1, count: 20, interval: 5ms }
    as: swallowed
  - expect: { counter: { node: e, name: dropped.netUnreachable, is: 20, since: swallowed } }

  - heal: boast
  - expect: { converged: true }
  - expect: { ping: { from: a, to: c } }
