# IEN 30, "List of Timeout Values": a gateway leaves an interval of its own choice between two errors.
name: ien30-error-interval
topology:
  name: bottleneck
  defaults: { protocol: ien30, timers: { preset: fast, errorInterval: 200ms } }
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

  # For a second, one flow goes to a net that does not exist, and another overfills the queue.
  - send: { from: here, to: 99.0.0.1, count: 100, interval: 10ms }
  - send: { from: here, to: there, count: 100, size: 1000, interval: 10ms }
    as: greedy
  - expect: { flow: { name: greedy, loss: "> 50%" } }
  - expect: { counter: { node: g1, name: dropped.netUnreachable, is: 100 } }
  - expect: { icmp: { at: here, type: net-unreachable, is: 3..7 } }
  - expect: { icmp: { at: here, type: source-quench, is: 3..7 } }
  - expect: { counter: { node: g1, name: icmpLimited, is: "> 130" } }
