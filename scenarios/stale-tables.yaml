# Tables that are written by hand go out of date. Net 5 has moved from r13 to the branch, and two tables do not know.
name: stale-tables
topology:
  defaults: { infinity: 8 }
  nets: [net1, net2, net3, net4, net5]
  gateways:
    r12:
      nets: [net1, net2]
      behind: { nr: [net4] } # stale: net5 is missing
    r13: { nets: [net1, net3] }
    r23: { nets: [net2, net3] }
    nr:
      nets: [net2, net4]
      protocol: static
      routes: { net1: r12, net3: r23, net5: r23 } # stale: net5 is beyond branch
    branch: { nets: [net4, net5], protocol: static }
steps:
  # The routing gateways have done all that they can. Without the excuse, `converged` fails and names the table.
  - expect: { converged: { excuse: static } }
  - expect: { ping: { from: r13, to: 4.0.0.2 } }

  # r12 does not know that net 5 is behind its neighbor, and learns of it from r23.
  - expect: { route: { from: r23, to: net5, distance: 1, via: nr } }
  - expect: { route: { from: r12, to: net5, distance: 2, via: r23 } }

  # nr sends each datagram back to r23, until its time to live ends.
  - send: { from: r23, to: 5.0.0.1, count: 5, interval: 10ms, ttl: 20 }
  - expect: { counter: { node: "*", name: dropped.ttl, is: 5 } }

  # Without r23, no routing gateway knows of net 5.
  - down: { node: r23, net: net2 }
  - expect: { unreachable: { from: r12, to: net5 } }
  - expect: { route: { from: r12, to: net4, distance: 1, via: nr } }
