/** A real router on a shared net, with two other routers and a host, and on a narrow link to a fourth router. */
export const ROUTER = {
  kind: 'router',
  name: 'r1',
  timers: { echoMs: 1000 },
  hosts: ['10.0.1.9'],
  interfaces: [
    {
      net: 'a',
      device: 'eth0',
      address: '10.0.1.1',
      prefixLength: 24,
      mtu: 1500,
      stations: { '10.0.1.1': 'r1', '10.0.1.2': 'r2', '10.0.1.3': 'r3', '10.0.1.9': 'h' },
    },
    {
      net: 'b',
      device: 'eth1',
      address: '10.0.2.1',
      prefixLength: 30,
      mtu: 576,
      stations: { '10.0.2.1': 'r1', '10.0.2.2': 'r4' },
    },
  ],
};
