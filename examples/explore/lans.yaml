# Hosts with a choice of gateways, two nets between one pair, and a narrow, slow net.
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
