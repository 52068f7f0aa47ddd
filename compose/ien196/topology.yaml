# Figure 7 of IEN 196, "Issues Involving Non-Routing Gateways" (1981), with its net numbers.
name: ien196
nets:
  net1: { number: 1 }
  net2: { number: 2 }
  net3: { number: 3 }
  net4: { number: 4 }
  net10: { number: 10 }
  net26: { number: 26 }
  net27: { number: 27 }
gateways:
  g1: { nets: [net26, net10] }
  g2: { nets: [net1, net26] }
  g3: { nets: [net26, net2] }
  g4: { nets: [net4, net10] }
  g5: { nets: [net26, net10, net3] }
  g6: { nets: [net2, net27] }
