// BIRD and FRR themselves, under the configurations and the start scripts that catenet writes.
import { scratch } from '../support/files';
import { describeWithNetns, runAtSpeeds } from '../support/netns';

const path = scratch();

/** Runs a scenario. The result has its exit code and all of its output. */
async function run(name, scenario, speeds = [1]) {
  const { code, stdout, stderr } = await runAtSpeeds(path(`${name}.yaml`, scenario), speeds, '--strict');
  return { code, output: stdout + stderr };
}

async function expectToPass(name, scenario, speeds?: number[]) {
  const { code, output } = await run(name, scenario, speeds);
  expect(code === 0 ? '' : output).toBe('');
}

const ownRouter = (router, config) => `
topology:
  nets: { a: { prefix: 10.0.1.0/24 } }
  gateways: { r: { nets: [a], router: ${router}, config: ${config} } }
steps: [{ expect: { running: r } }]`;

describeWithNetns('routing daemons', () => {
  test.concurrent('BIRD and FRR speak RIP with each other, and answer exec without noise', () =>
    expectToPass(
      'rip',
      `
topology:
  defaults: { protocol: rip }
  nets: [ab, bc, ca, far]
  gateways:
    a: { nets: [ab, ca], router: frr }
    b: { nets: [ab, bc, far], router: bird }
    c: { nets: [bc, ca], router: frr }
steps:
  - expect: { converged: true }
  - expect: { neighbor: { from: a, to: b, state: up } }
  - exec: { node: a, command: vtysh -c 'show ip route', stdout: 'R>*', stderr: { equals: '' } }
  - exec: { node: b, command: birdc show route, stdout: rip1, stderr: { equals: '' } }
  - cut: { net: ab }
  - expect: { route: { from: a, to: far, via: c } }
  - expect: { neighbor: { from: a, to: b, state: down } }
  - expect: { neighbor: { from: b, to: a, state: down } }
`,
      [8, 2],
    ),
  );

  test.concurrent('a router that crashes does not close its BGP sessions', () =>
    expectToPass(
      'silent-crash',
      `
topology:
  defaults: { router: bird, protocol: bgp, timers: standard }
  nets: [ab]
  gateways: { a: { nets: [ab] }, b: { nets: [ab] } }
steps:
  - expect: { neighbor: { from: a, to: b, state: up } }
  - kill: b
  - wait: 2s
  - expect: { neighbor: { from: a, to: b, state: up } }
    within: 20s
`,
      [10, 2],
    ),
  );

  test.concurrent('iBGP survives the cut of an inner net, and eBGP gives up a silent neighbor', () =>
    expectToPass(
      'bgp',
      `
topology:
  defaults: { protocol: bgp }
  nets: [ab, bc, ca, ax, by, cy, west, east]
  gateways:
    a: { nets: [ab, ca, ax], router: frr, system: 7 }
    b: { nets: [ab, bc, by], router: bird, system: 7 }
    c: { nets: [bc, ca, cy], router: bird, system: 7 }
    x: { nets: [ax, west], router: bird }
    y: { nets: [by, cy, east], router: frr }
steps:
  - expect: { converged: true }
  - cut: { net: cy }
  - expect: { neighbor: { from: y, to: c, state: down } }
  - expect: { path: { from: c, to: east, via: [b] } }
    within: 20s
  - expect: { neighbor: { from: a, to: b, state: up } }
  - cut: { net: ab }
  - expect: { path: { from: x, to: east, via: [a, c, b, y] } }
  - expect: { path: { from: y, to: west, via: [b, c, a, x] } }
  - expect: { neighbor: { from: b, to: a, state: up, protocol: bgp } }
`,
      [2, 1],
    ),
  );

  test('the program ends with an error if one of its daemons does, and starts again', async () => {
    const { code, output } = await run(
      'crash',
      `
topology:
  nets: [a]
  gateways: { r: { nets: [a], router: frr } }
steps:
  - kill: r.program
  - start: r.program
  - exec: { node: r, command: vtysh -c 'show ip ospf', output: Router ID }
  - exec: { node: r, command: 'kill -9 $(cat /run/frr/ospfd.pid); sleep 60' }
`,
    );
    expect(output).toContain('ospfd has ended with exit code 137');
    expect(code).toBe(1);
  });

  test.each([
    [
      'bird',
      'protocol device {}\nprotocol ospf {\n  oops;\n}\n',
      /BIRD refuses .*own\.conf:3:3: syntax error/,
    ],
    ['frr', 'router ospf\n netwrok 10.0.0.0/8 area 0\n', /FRR refuses .*own\.conf:2: % Unknown command/],
    // Only a running ospfd refuses this.
    [
      'frr',
      'interface eth0\n ip ospf area 0\nrouter ospf\n network 10.0.0.0/8 area 0\n',
      /own\.conf:4: .*network 10/,
    ],
  ])("a bad line of %s is bad input, with the daemon's words: %j", async (router, config, message) => {
    path('own.conf', config);
    const { code, output } = await run('bad', ownRouter(router, 'own.conf'));
    expect(output).toMatch(message);
    expect(code).toBe(2);
  });
});
