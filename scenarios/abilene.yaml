# The Abilene backbone loses a link, and then a gateway, under a flow from coast to coast.
name: abilene
topology: ../compose/abilene/topology.yaml
steps:
  - expect: { converged: true }
  - expect: { route: { from: new-york, to: seattle_sunnyvale, distance: 5 } }
  - send: { from: new-york, to: seattle, interval: 20ms }
    as: coast-to-coast
  - expect: { flow: { name: coast-to-coast, loss: 0% } }

  - cut: { net: denver_kansas-city }
    as: backhoe
  - expect: { route: { from: kansas-city, to: seattle_denver, distance: 4, via: houston } }
  # The cut net itself is counted to infinity round the cycles, which takes GGP a few seconds.
  - expect: { unreachable: { from: new-york, to: denver_kansas-city } }
    within: 20s
  - expect: { converged: true }
    within: 20s

  - kill: atlanta
    as: crash
  - expect: { neighbor: { from: houston, to: atlanta, state: down } }
  - expect: { converged: true }
  - expect: { route: { from: washington-dc, to: seattle_sunnyvale, distance: 7, via: new-york } }
  - expect: { noLoops: true }
  - expect: { ping: { from: washington-dc, to: denver } }
  - expect: { flow: { name: coast-to-coast, outage: "< 5s", duplicated: 0 } }
  - expect: { counter: { node: kansas-city, name: neighbor.houston.*.forwarded, is: "> 0", since: crash } }

  - heal: all
  - expect: { converged: true }
  - expect: { counter: { node: "*", name: if.*.ipErrors, is: 0 } }
