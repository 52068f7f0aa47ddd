# What a gateway does with datagrams that it cannot deliver, across a slow satellite net.
name: undeliverable
topology:
  nets:
    boston: { number: 18 }
    satnet: { number: 4, mtu: 256, delay: 100ms, rate: 64kbit }
    london: { number: 11 }
  gateways:
    etam: { nets: [boston, satnet] }
    goonhilly: { nets: [satnet, london] }
  hosts:
    here: { net: boston }
    there: { net: london }
steps:
  - expect: { converged: true }
  - expect: { ping: { from: here, to: there, rtt: "200ms..400ms" } }

  - send: { from: here, to: there, count: 3, ttl: 2 }
  - expect: { counter: { node: goonhilly, name: dropped.ttl, is: 3 } }
  - expect: { counter: { node: here, name: icmp.timeExceeded, is: 3 } }

  - send: { from: here, to: 11.0.0.99, count: 2 }
  - expect: { counter: { node: goonhilly, name: dropped.hostUnreachable, is: 2 } }
  - expect: { counter: { node: here, name: icmp.hostUnreachable, is: 2 } }

  - send: { from: here, to: there, count: 1, size: 500, dontFragment: true }
  - expect: { counter: { node: here, name: icmp.fragmentationNeeded, is: 1 } }

  - cut: { net: satnet }
    for: 4s
  - expect: { unreachable: { from: etam, to: london } }
  - send: { from: here, to: there, count: 4, interval: 10ms }
  - expect: { counter: { node: etam, name: dropped.netUnreachable, is: 4 } }
  - expect: { counter: { node: here, name: icmp.netUnreachable, is: 4 } }
  - expect: { ping: { from: here, to: there } }
