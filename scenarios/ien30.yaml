# IEN 30's two debugging aids, and its wait before a recovery is believed.
name: ien30
topology:
  defaults: { protocol: ien30 }
  nets: [home, short, out, back]
  gateways:
    near: { nets: [home, short, out] }
    far: { nets: [short, back] }
    aside: { nets: [out, back] }
  hosts:
    here: { net: home }
steps:
  - expect: { converged: true }
  # Each gateway writes in its address: the last one too.
  - expect: { trace: { from: here, to: far, path: [near, far] } }

  # A source-addressed message goes the long way.
  - send: { from: here, to: far, route: [aside], sourceAddressed: true, count: 20, interval: 5ms }
    as: steered
  - expect: { flow: { name: steered, received: 20 } }
  - expect: { counter: { node: aside, name: neighbor.far.back.forwarded, is: ">= 20", since: steered } }
    within: 0s

  - cut: { net: short }
    as: backhoe
  - expect: { converged: true }
  - expect: { trace: { from: here, to: far, path: [near, aside, far] } }

  - heal: backhoe
  - expect: { neighbor: { from: near, to: far, state: recovering } }
  - expect: { neighbor: { from: near, to: far, state: up } }
