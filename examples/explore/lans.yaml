# This topology has hosts with several gateways, two gateways that share two nets, and a net with a small MTU and a delay.
defaults: { infinity: 16 }
nets:
  west: {}
  east: {}
  radio: { mtu: 254, delay: 10ms }
  wire: {}
  spare: {}
  stub: {}
gateways:
  a: { nets: [west, radio] }
  b: { nets: [west, wire, spare] }
  c: { nets: [radio, east] }
  d: { nets: [wire, spare, east] }
  e: { nets: [east, stub] }
hosts:
  h1: { net: west }
  h2: { net: east }
  h3: { net: stub }
