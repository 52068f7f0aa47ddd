# RFC 823 §4.3. Five of the seven kinds of ICMP; redirect.yaml and overload.yaml have the other two.
name: icmp
topology:
  name: one-gateway
  nets: { near: { number: 128.9 }, far: { number: 10 } }
  gateways:
    g: { nets: [near, far] }
  hosts:
    here: { net: near }
steps:
  - expect: { converged: true }

  - expect: { ping: { from: here, to: g } }
  - expect: { icmp: { at: here, type: echo-reply, is: 3 } }

  - send: { from: here, to: 99.0.0.1, count: 1 }
  - expect: { icmp: { at: here, type: net-unreachable, is: 1 } }
  - send: { from: here, to: 10.0.0.99, count: 1 }
  - expect: { icmp: { at: here, type: host-unreachable, is: 1 } }
  - send: { from: here, to: g, count: 1, protocol: 254 }
  - expect: { icmp: { at: here, type: protocol-unreachable, is: 1 } }

  - send: { from: here, to: 10.0.0.99, count: 1, ttl: 1 }
  - expect: { icmp: { at: here, type: time-exceeded, is: 1 } }

  # A source route that claims to be longer than the header.
  - send: { from: here, to: g, count: 1, options: 83 27 04 00 }
  - expect: { icmp: { at: here, type: parameter-problem, is: 1 } }

  # The request leaves the net out of its addresses, and the reply fills it in.
  - send: { from: here, to: g, count: 1, information: true }
  - expect: { icmp: { at: here, type: information-reply, is: 1 } }

  # A flood is dropped whole, and answered only in part.
  - send: { from: here, to: 99.0.0.1, count: 500, interval: 1ms }
    as: flood
  - expect: { counter: { node: g, name: dropped.netUnreachable, is: 500, since: flood } }
  - expect: { icmp: { at: here, type: net-unreachable, is: 100..300, since: flood } }
