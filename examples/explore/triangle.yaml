# Three gateways form a cycle. When the stub net is lost, they count its distance to infinity.
defaults: { infinity: 8 }
nets: [lan, one, two, stub]
gateways:
  a: { nets: [lan, one] }
  b: { nets: [lan, two] }
  c: { nets: [one, two, stub] }
