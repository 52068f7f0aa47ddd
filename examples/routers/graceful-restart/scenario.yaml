# The routing daemon of the only router between two sites crashes and comes back. With graceful restart, its kernel goes
# on forwarding and its neighbors keep their routes, so no datagram is lost.
name: graceful-restart
topology:
  defaults: { router: bird, protocol: bgp }
  nets:
    west-lan: { prefix: 192.0.2.0/24 }
    west-link: { prefix: 10.0.1.0/30 }
    east-link: { prefix: 10.0.2.0/30 }
    east-lan: { prefix: 198.51.100.0/24 }
  gateways:
    west: { system: 65001, nets: { west-lan: 192.0.2.1, west-link: 10.0.1.1 } }
    core: { config: bird.conf, nets: { west-link: 10.0.1.2, east-link: 10.0.2.1 } }
    east: { system: 65003, nets: { east-link: 10.0.2.2, east-lan: 198.51.100.1 } }
  hosts:
    h1: { net: west-lan }
    h2: { net: east-lan }
steps:
  - expect: { converged: true }
  - send: { from: h1, to: h2, interval: 20ms }
    as: voice

  - kill: core.program
  - expect: { neighbor: { from: west, to: core, state: down } }
  - expect: { path: { from: h1, to: h2, via: [west, core, east] } }
    holds: 2s

  - start: core.program
  - expect: { neighbor: { from: west, to: core, state: up } }
  - expect: { neighbor: { from: east, to: core, state: up } }
  - expect: { converged: true }
    holds: 2s
  - expect: { flow: { name: voice, loss: 0% } }

  # An orderly stop tells the neighbors, and they withdraw the routes.
  - stop: core.program
  - expect: { unreachable: { from: west, to: east-lan } }
