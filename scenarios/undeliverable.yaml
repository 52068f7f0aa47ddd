# What a gateway does with datagrams that it cannot deliver, across a slow satellite net.
name: undeliverable
topology:
  nets:
    arpanet: { number: 10 }
    satnet: { number: 4, mtu: 256, delay: 100ms, rate: 64kbit }
    uclnet: { number: 11 }
  gateways:
    bbn: { nets: [arpanet, satnet] }
    ucl: { nets: [satnet, uclnet] }
  hosts:
    boston: { net: arpanet }
    london: { net: uclnet }
steps:
  - expect: { converged: true }
  - expect: { ping: { from: boston, to: london, rtt: "200ms..400ms" } }

  - send: { from: boston, to: london, count: 3, ttl: 2 }
  - expect: { counter: { node: ucl, name: dropped.ttl, is: 3 } }
  - expect: { counter: { node: boston, name: icmp.timeExceeded, is: 3 } }

  - send: { from: boston, to: 11.0.0.99, count: 2 }
  - expect: { counter: { node: ucl, name: dropped.hostUnreachable, is: 2 } }
  - expect: { counter: { node: boston, name: icmp.hostUnreachable, is: 2 } }

  - send: { from: boston, to: london, count: 1, size: 500, dontFragment: true }
  - expect: { counter: { node: boston, name: icmp.fragmentationNeeded, is: 1 } }

  - cut: { net: satnet }
    for: 4s
  - expect: { unreachable: { from: bbn, to: uclnet } }
  - send: { from: boston, to: london, count: 4, interval: 10ms }
  - expect: { counter: { node: bbn, name: dropped.netUnreachable, is: 4 } }
  - expect: { counter: { node: boston, name: icmp.netUnreachable, is: 4 } }
  - expect: { ping: { from: boston, to: london } }
