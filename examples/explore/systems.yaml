# Two autonomous systems that exchange routes by EGP. System 2 has two gateways on the border net.
defaults: { infinity: 8 }
nets: [core, border, campus, lab]
gateways:
  inner: { nets: [core] }
  gate: { nets: [core, border] }
  door1: { nets: [border, campus], system: 2 }
  door2: { nets: [border, campus], system: 2 }
  deep: { nets: [campus, lab], system: 2 }
