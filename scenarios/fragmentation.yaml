# RFC 823 §3.5. A datagram is cut up for a net of 576 bytes, and its fragments again for one of 256. The host puts it together.
name: fragmentation
topology:
  name: narrowing
  nets:
    wide: { number: 10 }
    narrow: { number: 11, mtu: 576 }
    narrower: { number: 12, mtu: 256 }
  gateways:
    g1: { nets: [wide, narrow] }
    g2: { nets: [narrow, narrower] }
  hosts:
    here: { net: wide }
    there: { net: narrower }
steps:
  - expect: { converged: true }

  # 1400 bytes become 552, 552 and 296, and each of those is too long again.
  - send: { from: here, to: there, count: 10, size: 1400, interval: 10ms }
    as: long
  - expect: { flow: { name: long, received: 10 } }
  - expect: { counter: { node: g1, name: fragmented, is: 10 } }
  - expect: { counter: { node: g2, name: fragmented, is: 30 } }
  - expect: { counter: { node: there, name: if.narrower.forHost, is: 80, since: long } }
  - expect: { ping: { from: here, to: there, size: 4000 } }

  - send: { from: here, to: there, count: 2, size: 1400, dontFragment: true, interval: 10ms }
  - expect: { icmp: { at: here, type: fragmentation-needed, is: 2 } }

  # §3.2: a gateway does not reassemble what is addressed to it.
  - send: { from: here, to: 11.0.0.2, count: 1, size: 1400 }
  - expect: { counter: { node: g2, name: dropped.fragment, is: 3 } }

  # Only the first fragment gets through. The host waits for its time to live, and then says so.
  - impair: { net: narrower, node: g2, delay: 100ms, limit: 1 }
  - send: { from: here, to: there, count: 1, size: 400, ttl: 30 }
  - expect: { icmp: { at: here, type: reassembly-time-exceeded, is: 1 } }
