# The topology of triangle.yaml, running SRIP. It sends its tables five times less often than by default.
defaults: { protocol: srip, infinity: 8, timers: { update: 500ms } }
nets: [lan, one, two, stub]
gateways:
  a: { nets: [lan, one] }
  b: { nets: [lan, two] }
  c: { nets: [one, two, stub] }
