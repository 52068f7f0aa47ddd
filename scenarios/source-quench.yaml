# IEN 109 §11. A gateway quenches whatever it discards, and a host that obeys slows down and later recovers.
name: source-quench
topology:
  name: bottleneck
  defaults: { protocol: ien109, timers: { preset: fast, recovery: 250ms } }
  nets:
    west: {}
    wan: { rate: 256kbit, queue: 4 }
    east: {}
  gateways:
    g1: { nets: [west, wan] }
    g2: { nets: [wan, east] }
  hosts:
    here: { net: west }
    there: { net: east }
steps:
  - expect: { converged: true }

  # 500 bytes each 4 ms are 1Mbit, of which a quarter fits. This flow slows down, and so loses little.
  - send: { from: here, to: there, count: 80, size: 480, interval: 4ms, quench: true }
    as: obedient
  - expect: { flow: { name: obedient, loss: "< 30%" } }

  # This one fits, until a burst fills the queue. It slows down, and then returns to 100 datagrams a second.
  - send: { from: here, to: there, size: 80, interval: 10ms, quench: true }
    as: steady
  - send: { from: here, to: there, count: 10, size: 1400, interval: 1ms }
    as: burst
  - expect: { icmp: { at: here, type: source-quench, is: "> 0", since: burst } }
  - wait: 1s
  - wait: 0s
    as: calm
  - expect: { counter: { node: there, name: consumed, is: ">= 105", since: calm } }
    within: 1500ms

  # One datagram in 20 fragments. The queue takes the first few, and each of the others draws a quench.
  - send: { from: here, to: there, count: 1, size: 29600 }
    as: fragments
  - expect: { counter: { node: here, name: ggp.sourceQuench, is: ">= 10", since: fragments } }
  # There is no ICMP yet, so the gateway does not answer an information request.
  - send: { from: here, to: g1, count: 1, information: true }
  - expect: { icmp: { at: g1, type: information-request, is: 1 } }
  - expect: { icmp: { at: here, type: information-reply, is: 0 } }
    holds: 300ms
