// The worked scenarios with real routers, and two mistakes that have to make them fail. Both backends run these.
import { cpSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { catenet } from './cli';
import { ROOT, scratch } from './files';

const EXAMPLES = join(ROOT, 'examples/routers');

/** r1 is told that its direct net is as cheap as the others, although the topology gives it the cost 20. */
const WRONG_COST = {
  'r1.conf': `
    router id 10.0.0.1;
    protocol device {}
    protocol kernel { ipv4 { export all; }; }
    protocol ospf { area 0 { interface "eth*" { cost 1; hello 1; dead 3; }; }; }`,
  'scenario.yaml': `
    topology:
      defaults: { router: frr }
      nets: { north: {}, south: {}, direct: { cost: 20 }, servers: {} }
      gateways:
        r1: { router: bird, config: r1.conf, nets: [north, direct] }
        r2: { nets: [north, south] }
        r3: { nets: [south, direct, servers] }
    steps:
      - expect: { route: { from: r1, to: servers, via: r3 } }
      - { expect: { converged: { by: cost, nets: [servers] } }, within: 1s }`,
};

/** `flags` returns the options that choose the backend. `each` is `test.each` or `test.concurrent.each`. */
export function testRouterExamples(flags, each) {
  const file = scratch();
  const run = async (path) => {
    const { code, stdout, stderr } = await catenet('run', path, ...flags(), '--json', '-');
    if (code > 1) throw new Error(stderr);
    const [{ steps, warnings }] = JSON.parse(stdout).scenarios;
    return { code, warnings, failed: steps.filter(({ passed }) => !passed) };
  };

  each([
    'abilene/scenario.yaml',
    'rip-counts-to-infinity.yaml',
    'bgp-failover/scenario.yaml',
    'graceful-restart/scenario.yaml',
  ])('examples/routers/%s passes', async (name) =>
    expect(await run(join(EXAMPLES, name))).toEqual({ code: 0, warnings: [], failed: [] }),
  );

  const wrongCost = () => Object.entries(WRONG_COST).map(([name, text]) => file(`cost/${name}`, text))[1];
  const filteredPrefix = () => {
    cpSync(join(EXAMPLES, 'bgp-failover'), dirname(file('filter/edge.conf')), { recursive: true });
    const config = readFileSync(file('filter/edge.conf'), 'utf8');
    file('filter/edge.conf', config.replace('OURS permit 192.0.2.0/24', 'OURS permit 192.0.2.0/25'));
    return file(
      'filter/filtered.yaml',
      `topology: topology.yaml
steps:
  - expect: { converged: { by: any, nets: [servers] } }
  - { expect: { converged: { by: any, nets: [office] } }, within: 3s }`,
    );
  };

  each([
    [
      'a wrong cost',
      wrongCost,
      /^r1 -> servers goes via r3 on direct \(cost 21\), should go via r2 on north \(cost 3\)/,
    ],
    ['a filtered prefix', filteredPrefix, /office.*no route/],
  ])('%s makes a scenario fail', async (_, write, seen) =>
    expect(await run(write())).toMatchObject({ code: 1, failed: [{ seen: expect.stringMatching(seen) }] }),
  );
}
