# A cycle of three, and a stub net to count to infinity.
defaults: { infinity: 8 }
nets: [lan, one, two, stub]
gateways:
  a: { nets: [lan, one] }
  b: { nets: [lan, two] }
  c: { nets: [one, two, stub] }
