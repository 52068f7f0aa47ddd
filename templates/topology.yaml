# yaml-language-server: $schema=node_modules/catenet/schemas/topology.schema.json
#
# There are two paths from west to east: a short one and a long one.
#
#   h1 -- west -- g1 ------- direct ------- g2 -- east -- h2
#                  \                       /
#                   inland -- g3 -- coastal
name: triangle
defaults: { protocol: ggp, timers: fast }
nets:
  west: {}
  east: {}
  direct: {}
  inland: { delay: 10ms }
  coastal: { delay: 10ms }
gateways:
  g1: { nets: [west, direct, inland] }
  g2: { nets: [east, direct, coastal] }
  g3: { nets: [inland, coastal] }
hosts:
  h1: { net: west }
  h2: { net: east }
