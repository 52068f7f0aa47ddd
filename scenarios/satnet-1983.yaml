# The Internet of May 1983 loses SATNET, its one way across the Atlantic, and gets it back.
name: satnet-1983
topology: ../compose/internet-1983/topology.yaml
steps:
  - expect: { converged: true }
    within: 60s
  - expect: { route: { from: isi-gateway, to: rsre-ppsn, distance: 3 } }
  - expect: { ping: { from: isi-gateway, to: ucl-gateway, count: 1 } }

  - cut: { net: satnet }
    as: outage
  # America counts England and Norway to infinity, and each side keeps its own nets.
  - expect: { unreachable: { from: isi-gateway, to: uclnet-temp } }
    within: 60s
  - expect: { unreachable: { from: isi-gateway, to: ndre-ring } }
    within: 60s
  - expect: { unreachable: { from: rsre-gateway, to: arpanet } }
    within: 60s
  - expect: { converged: true }
    within: 60s
  - expect: { route: { from: ucl-gateway, to: rsre-ppsn, distance: 1, via: rsre-gateway } }
  - expect: { route: { from: isi-gateway, to: mit, distance: 1, via: mit-gw } }

  - heal: outage
  - expect: { route: { from: rsre-gateway, to: arpanet, distance: 2, via: ucl-gateway } }
    within: 60s
  - expect: { converged: true }
    within: 60s
  - expect: { ping: { from: isi-gateway, to: ucl-gateway, count: 1 } }
