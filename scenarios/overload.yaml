# RFC 823 §3.7. A fast host fills the queue before a slow net. The gateway drops, quenches and traps, and keeps its neighbor.
name: overload
topology:
  name: bottleneck
  nets:
    west: {}
    wan: { rate: 56kbit, queue: 8 }
    east: {}
  gateways:
    g1: { nets: [west, wan] }
    g2: { nets: [wan, east] }
  hosts:
    here: { net: west }
    there: { net: east }
steps:
  - expect: { converged: true }

  # 100 bytes each 100 ms are 8kbit: they fit.
  - send: { from: here, to: there, count: 12, size: 80, interval: 100ms }
    as: polite
  - expect: { flow: { name: polite, loss: 0% } }
  - expect: { icmp: { at: here, type: source-quench, is: 0 } }

  # 500 bytes each 10 ms are 400kbit, of which a seventh fits.
  - send: { from: here, to: there, count: 200, size: 480, interval: 10ms }
    as: greedy
  - expect: { neighbor: { from: g1, to: g2, state: up } }
    holds: 2s
  - expect: { flow: { name: greedy, loss: 70%..90% } }
  - expect: { counter: { node: g1, name: if.wan.droppedQueue, is: 140..180 } }
  - expect: { icmp: { at: here, type: source-quench, is: 140..180 } }
  - expect: { trap: { node: g1, kind: queue-full, is: 140..180 } }
