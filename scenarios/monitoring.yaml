# RFC 823 §4.2. The gateways tell the monitor of trouble by HMP traps. Run it with --keep, and then try "catenet hmp g1 status".
name: monitoring
topology:
  name: watched
  nets: [west, wan, east]
  gateways:
    g1: { nets: [west, wan] }
    g2: { nets: [wan, east] }
  hosts:
    here: { net: west }
    there: { net: east }
steps:
  - expect: { converged: true }
  - expect: { trap: { node: "*", kind: started, is: 2 } }

  # Each datagram that fails a header check is both counted and trapped.
  - impair: { net: west, node: here, corrupt: 100% }
    as: static
  - send: { from: here, to: there, count: 100, size: 8, interval: 2ms }
    as: crackle
  - expect: { flow: { name: crackle, received: 0 } }
  - expect: { counter: { node: g1, name: if.west.ipErrors, is: 45..95 } }
  - expect: { trap: { node: g1, kind: ip-error, is: 45..95 } }
  - heal: static

  - down: { node: g2, net: wan }
    as: unplugged
  - expect: { trap: { node: g2, kind: interface-down, is: 1, since: unplugged } }
  - expect: { trap: { node: g1, kind: neighbor-down, is: 1, since: unplugged } }
  - heal: unplugged
  - expect: { trap: { node: g1, kind: neighbor-up, is: 1, since: unplugged } }
  - expect: { ping: { from: here, to: there } }
