# Two systems that EGP joins by two doors.
defaults: { infinity: 8 }
nets: [core, border, campus, lab]
gateways:
  inner: { nets: [core] }
  gate: { nets: [core, border] }
  door1: { nets: [border, campus], system: 2 }
  door2: { nets: [border, campus], system: 2 }
  deep: { nets: [campus, lab], system: 2 }
