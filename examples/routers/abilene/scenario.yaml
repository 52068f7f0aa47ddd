# Abilene under OSPF loses a link, and then a router, under a flow from coast to coast.
name: abilene-ospf
topology: topology.yaml
steps:
  - expect: { converged: true }
  - expect: { path: { from: east, to: west, via: [chicago, indianapolis, kansas-city, denver] } }
  - send: { from: east, to: west, interval: 20ms }
    as: coast-to-coast

  # A cut is silent, so OSPF finds it by the missing hellos.
  - cut: { net: denver_kansas-city }
  - expect: { neighbor: { from: kansas-city, to: denver, state: down } }
  - expect: { converged: true }
  - expect: { path: { from: east, to: west, via: [washington-dc, atlanta, houston, los-angeles] } }

  - kill: atlanta
    as: crash
  - expect: { converged: true }
  - expect: { path: { from: east, to: west, via: [chicago, kansas-city, houston], avoids: [denver] } }
  - expect: { noLoops: true }
  - expect: { ping: { from: east, to: west, count: 3 } }
  - expect: { flow: { name: coast-to-coast, outage: "< 10s", duplicated: 0 } }
  - expect: { counter: { node: houston, name: if.kansas-city_houston.bytesIn, is: "> 0", since: crash } }

  - heal: all
  - expect: { converged: true }
