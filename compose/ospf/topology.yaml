# BIRD and FRR under OSPF. The direct net from r1 to r3 is expensive, so traffic goes through r2 while it can.
#
#                     r2
#              north /  \ south
#   h1 -- west -- r1 -- direct -- r3 -- east -- h2
name: ospf
defaults: { router: frr, protocol: ospf, timers: fast }
nets:
  west: { prefix: 10.0.1.0/24 }
  north: { prefix: 10.0.12.0/30 }
  south: { prefix: 10.0.23.0/30 }
  direct: { prefix: 10.0.13.0/30, cost: 20 }
  east: { prefix: 10.0.3.0/24 }
gateways:
  r1: { nets: [west, north, direct] }
  r2: { nets: [north, south], router: bird }
  r3: { nets: [east, south, direct] }
hosts:
  h1: { net: west }
  h2: { net: east }
