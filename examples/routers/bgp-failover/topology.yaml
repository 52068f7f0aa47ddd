# A company has two providers. Its edge router runs the company's own FRR configuration. catenet writes the others'.
name: bgp-failover
defaults: { router: bird, protocol: bgp }
nets:
  office: { prefix: 192.0.2.0/24 }
  main-link: { prefix: 10.0.1.0/30 }
  backup-link: { prefix: 10.0.2.0/30 }
  exchange: { prefix: 10.0.3.0/29 }
  servers: { prefix: 203.0.113.0/24 }
gateways:
  edge:
    router: frr
    config: edge.conf
    nets: { office: 192.0.2.1, main-link: 10.0.1.2, backup-link: 10.0.2.2 }
  main: { system: 65001, nets: { main-link: 10.0.1.1, exchange: 10.0.3.1 } }
  backup: { system: 65002, nets: { backup-link: 10.0.2.1, exchange: 10.0.3.2 } }
  cloud: { system: 65003, nets: { exchange: 10.0.3.3, servers: 203.0.113.1 } }
hosts:
  desk: { net: office }
  web: { net: servers }
