import { FAULTS } from '../../../orchestrator/faults/registry';
import { EXPECTATIONS } from '../../../orchestrator/scenario/expectations';
import { defaultWithinMs } from '../../../orchestrator/scenario/judging/default-times';
import { STEPS } from '../../../orchestrator/scenario/steps';
import { Detection } from '../../../orchestrator/topology/detection';
import { addFakeCommands } from '../../support/fake-commands';
import { judgeTables } from '../../support/fake-routers';
import { scenarioText } from '../../support/files';
import { ROUTER_STEPS, ROUTER_TOPOLOGY } from '../../support/router-steps';
import { scenarioOf, topologyOf } from '../../support/sim';

const pair = (defaults = 'router: bird', r2 = '') =>
  `{ defaults: { ${defaults} }, nets: { a: {}, b: {} }, hosts: { h: { net: b } },
     gateways: { r1: { nets: { a: 10.0.0.1 } }, r2: { ${r2} nets: { a: 10.0.0.2, b: {} } } } }`
    .replace('a: {}', 'a: { number: 10 }')
    .replace(/\s+/g, ' ');

describe('every kind of step and expectation works on real routers, or is refused', () => {
  const REFUSED = {
    lie: ['lie: { node: r1, distance: 0 }', 'only a gateway of'],
    cease: ['cease: { node: r1, peer: r2 }', 'only a gateway of srip'],
    deposit: ['deposit: { node: r1, echo: 1s }', 'no XNET'],
    examine: ['expect: { examine: { node: r1, echo: 1s } }', 'no XNET'],
    trap: ['expect: { trap: { node: "*", kind: lost } }', 'no HMP'],
    matrix: ['expect: { matrix: { node: r1, from: "*", to: "*" } }', 'no HMP'],
    center: ['expect: { center: { node: r1, state: up } }', 'no HMP'],
    trace: ['expect: { trace: { from: r1, to: h } }', 'no trace messages'],
    conserved: ['expect: { conserved: true }', 'without counting it'],
  };

  test.each(Object.values(REFUSED))('%s', (step, reason) => {
    expect(() => scenarioOf(scenarioText([step], pair()))).toThrow(
      new RegExp(`s.yaml:3:\\d+: "r1" is a real router.*${reason}`),
    );
  });

  test('the others are in the scenario that test/netns runs', () => {
    const { steps } = scenarioOf(scenarioText(ROUTER_STEPS, ROUTER_TOPOLOGY));
    const used = steps.flatMap(({ action }) => [action.kind, action.expectation?.kind ?? []].flat());
    expect([...new Set(used), ...Object.keys(REFUSED)].sort()).toEqual(
      Object.keys({ ...STEPS, ...FAULTS, ...EXPECTATIONS }).sort(),
    );
  });
});

const NEIGHBOR = (state) => `expect: { neighbor: { from: r1, to: r2, state: ${state} } }`;
test.each([
  [NEIGHBOR('up'), pair('router: linux'), '"r1" is a "linux" router'],
  [NEIGHBOR('down'), pair(undefined, 'router: linux,'), '"r2" runs no routing daemon'],
  [NEIGHBOR('down'), pair(undefined, 'router: catenet, protocol: static,'), 'no routing protocol in common'],
  [NEIGHBOR('down, protocol: bgp'), pair(), '"r1" does not run bgp'],
  [NEIGHBOR('recovering'), pair(), 'no state "recovering"'],
  ['send: { from: h, to: r1, route: [r2] }', pair(), 'drops datagrams that have a source route'],
  ['kill: r1.program', pair('router: linux'), 'the router has no routing daemon'],
  ['expect: { route: { from: r1, to: 10.1 } }', pair(), 'refer to the net by its name'],
])('%s is refused, case %#', (step, topology, reason) => {
  expect(() => scenarioOf(scenarioText([step], topology))).toThrow(reason);
});

describe('neighbor asks the daemon', () => {
  const listed = (state) => ({ exit: 0, stdout: `10.0.0.2\t  1\t${state}\t2.5\teth0       10.0.0.2\n` });
  const SILENT = { exit: 1, stderr: 'Unable to connect to server control socket' };
  const ask = (steps, ...outcomes) => judgeTables(pair(), {}, steps, (lab) => addFakeCommands(lab, outcomes));

  test.each([
    ['up', listed('Full/PtP'), true, 'up on a (ospf: Full/PtP)'],
    ['up', listed('Init/PtP'), false, 'down on a (ospf: Init/PtP)'],
    ['down', { exit: 0 }, true, 'down on a (not listed)'],
    ['down', SILENT, false, 'the daemon of r1 does not answer: "Unable to connect'],
    ['up', SILENT, false, 'does not answer'],
  ])('%s, case %#', async (state, outcome, passed, seen) => {
    const result = await ask([`${NEIGHBOR(state)}, within: 0s`], outcome);
    expect(result).toMatchObject({ passed, seen: expect.stringContaining(seen) });
  });

  test('2-Way is down on a net without a designated router', async () => {
    const result = await ask([`${NEIGHBOR('up')}, within: 0s`], listed('2-Way/Other'));
    expect(result).toMatchObject({ passed: false, seen: 'down on a (ospf: 2-Way/Other)' });
  });

  const LINE = `{ defaults: { router: bird, protocol: bgp, system: 7 }, nets: [a, b],
    gateways: { r1: { nets: [a] }, r2: { nets: [a, b] }, r3: { nets: [b] } } }`;
  const ESTABLISHED = { exit: 0, stdout: '  BGP state: Established\n    Neighbor address: 198.51.100.2\n' };
  test.each([
    ['r2', '', 'to: r2', 'up'],
    ['r2', '', 'to: r2, net: a', 'down'],
    ['r2', '', 'to: r2, protocol: ospf', 'down'],
    ['r2', '', 'to: r3', 'down'],
    ['r3', '', 'to: r3, protocol: bgp', 'up'],
    ['r2', 'r2', 'to: r2', 'up'],
    ['r2', 'r3', 'to: r3', 'down'],
    ['r2', 'r2, r3', 'to: r2', 'neither'],
  ])(
    'for a session with the loopback of %s, with [%s] killed, { %s } is %s',
    async (owner, killed, keys, truth) => {
      for (const state of ['up', 'down']) {
        const steps = [
          ...(killed ? [`kill: [${killed}]`] : []),
          `expect: { neighbor: { from: r1, ${keys}, state: ${state} } }, within: 0s`,
        ];
        const { passed } = await judgeTables(
          LINE,
          { [owner]: { '198.51.100.2/32': 'local' } },
          steps,
          (lab) => addFakeCommands(lab, [ESTABLISHED]),
        );
        expect([state, passed]).toEqual([state, state === truth]);
      }
    },
  );

  test('again, until it agrees', async () => {
    expect(await ask([NEIGHBOR('up')], SILENT, { exit: 0 }, listed('Full/PtP'))).toMatchObject({
      passed: true,
    });
  });

  test('but not one that a fault has ended', async () => {
    expect(await ask(['kill: r1.program', `${NEIGHBOR('down')}, within: 1s`])).toMatchObject({
      passed: false,
      seen: 'the program of r1 is not running: it was killed or stopped',
    });
  });

  test('and gives no verdict without its client', async () => {
    const missing = ask([NEIGHBOR('down')], { exit: 127, stderr: 'sh: 1: birdc: not found' });
    await expect(missing).rejects.toThrow('cannot ask the daemon of r1');
  });

  test('and gives no verdict if the answer comes after the deadline', async () => {
    const slow = (lab) => {
      addFakeCommands(lab, [listed('Full/PtP')]);
      const { exec } = lab;
      lab.exec = (...args) => (lab.sleepUntil(lab.now() + 900), exec(...args));
    };
    const steps = ['cut: { net: b }', `${NEIGHBOR('up')}, within: 500ms`];
    await expect(judgeTables(pair(), {}, steps, slow)).rejects.toThrow('too slow');
  });
});

test('a failure shows the last lines of the routers that it names', async () => {
  const withLogs = (lab) =>
    (lab.lastLines = async (nodes) =>
      nodes.map((host) => ({ host, state: 'running', exit: null, lines: ['x'] })));
  const { seen, programs } = await judgeTables(
    pair(),
    {},
    ['expect: { converged: { by: any } }, within: 0s'],
    withLogs,
  );
  expect([seen, programs.map(({ host }) => host)]).toEqual(['r1 -> b is lost: r1 has no route', ['r1']]);
});

test.each([
  ['protocol: ospf', 3_000, 2_000],
  ['protocol: ospf, timers: standard', 40_000, 30_000],
  ['protocol: rip, timers: standard', 180_000, 150_000],
])('the default "within" and the limit on stalls follow the timers: %s', (keys, deadMs, noticeMs) => {
  const topology = topologyOf(pair(`router: bird, ${keys}`));
  expect(defaultWithinMs({ topology }) / deadMs).toBeGreaterThan(2);
  expect(defaultWithinMs({ topology }) / deadMs).toBeLessThan(12);
  const detection = new Detection(topology);
  for (const times of [detection.quickest, detection.of('r1'), detection.of('h')])
    expect(times.noticeMs).toBe(noticeMs);
});
