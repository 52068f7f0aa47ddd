# RFC 823 §4.2, §5.1.2. The ARPANET reports a dead station, and lets only 8 messages be outstanding to one destination.
name: arpanet
topology:
  name: bottleneck
  nets:
    west: {}
    wan: { type: arpanet, delay: 25ms }
    east: { type: arpanet }
  gateways:
    g1: { nets: [west, wan] }
    g2: { nets: [wan, east] }
  hosts:
    here: { net: west }
    there: { net: east }
steps:
  - expect: { converged: true }

  # A message is outstanding for 50 ms, so 8 at a time are 160 a second. Eight at once fit.
  - send: { from: here, to: there, count: 8, interval: 1ms }
    as: polite
  - expect: { flow: { name: polite, loss: 0% } }
  - wait: 100ms

  # Of 1,000 a second, g1 has to drop most. It quenches the source, and keeps its neighbor.
  - send: { from: here, to: there, count: 100, interval: 1ms }
    as: greedy
  - expect: { neighbor: { from: g1, to: g2, state: up } }
    holds: 500ms
  - expect: { flow: { name: greedy, received: 8..80 } }
  - expect: { counter: { node: g1, name: if.wan.droppedFlow, is: 20..92 } }
  - expect: { counter: { node: g1, name: neighbor.g2.wan.droppedFlow, is: 20..92 } }
  - expect: { icmp: { at: here, type: source-quench, is: 20..92 } }

  # A plain net would lose these datagrams silently.
  - kill: there
    as: crash
  - send: { from: here, to: there, count: 5, interval: 20ms }
  - expect: { counter: { node: g2, name: dropped.hostUnreachable, is: 5 } }
  - expect: { icmp: { at: here, type: host-unreachable, is: 5 } }

  - heal: crash
  - expect: { ping: { from: here, to: there, count: 1 } }
  - expect: { conserved: true }
