import { countersPrometheus, gaugesPrometheus } from '../../../node/management/prometheus';
import { MESSAGE_TYPE } from '../../../node/wire/hmp';
import { ROUTING } from '../../../node/wire/hmp-gateway';
import { sourceOfLab } from '../../../orchestrator/app/live/page/topology-source';
import {
  fromStoredTopology,
  toStoredTopology,
} from '../../../orchestrator/backends/docker/plan/stored-topology';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { throughCenter } from '../../../orchestrator/management/center';
import { HmpPoller } from '../../../orchestrator/management/hmp';
import { trafficEndpoints } from '../../../orchestrator/scenario/oracles/reachability';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { mayExceedFlowControl } from '../../../orchestrator/topology/timing';
import { scenarioText } from '../../support/files';
import { pass, scenarioOf, simulate, topologyOf } from '../../support/sim';

/** g3 is two hops from the center, by g2 or by g4. */
const ring = ({ monitor = '{ net: lan }', defaults = '{}', a = '{}', more = '' } = {}) => `{ ${more}
  defaults: ${defaults}, nets: { lan: {}, a: ${a}, b: {}, c: {}, d: {} }, monitor: ${monitor},
  gateways: { g1: { nets: [lan, a, d] }, g2: { nets: [a, b] }, g3: { nets: [b, c] }, g4: { nets: [c, d] } } }`;
const ALL_UP = 'expect: { center: { node: "*", state: up } }';
const is = (node, state) => `expect: { center: { node: ${node}, state: ${state} } }`;

test.each(['ggp', 'ien109', 'ien196', 'ien30', 'srip'])(
  'under %s, the center loses sight of exactly the gateways that are cut off, and finds them again',
  async (protocol) => {
    const { sample } = await pass(
      [
        ALL_UP,
        'partition: [[g1, g2], [g3, g4]], as: split',
        is('g3', 'down'),
        is('g4', 'down'),
        'expect: { converged: true }',
        is('g2', 'up'),
        `${is('g1', 'up')}, holds: 2s`,
        'heal: split',
        ALL_UP,
        'expect: { converged: true }',
        'expect: { delivered: true }',
        'expect: { conserved: true }',
      ],
      ring({ defaults: `{ protocol: ${protocol} }` }),
    );
    expect((await sample('inoc')).events.map(({ text }) => text)).toContain('has lost sight of gateway g3');
  },
);

test('a gateway whose polled interface dies is found at another address', async () => {
  await pass(
    [ALL_UP, 'down: { node: g2, net: a }', 'expect: { converged: true }', `${is('g2', 'up')}, stays: 3s`],
    ring(),
  );
});

test('a center that is itself cut off sees nothing, while the verdicts still see everything', async () => {
  await pass(
    [ALL_UP, 'cut: { net: lan, node: inoc }', is('"*"', 'down'), 'expect: { converged: true }'],
    ring({ more: 'hmpPassword: 7,' }),
  );
});

test('a gateway stays in sight when the round trip is longer than the interval', async () => {
  await pass(
    [`${ALL_UP}, within: 30s, stays: 5s`],
    ring({ monitor: '{ net: lan, every: 20ms }', a: '{ delay: 60ms }' }),
  );
});

test('"holds" fails at the instant at which sight is lost, and the step fails while the center is off', async () => {
  const lost = await simulate([ALL_UP, 'kill: g3', `${ALL_UP}, holds: 5s`], ring());
  const { events } = await lost.sample('inoc');
  expect(lost.last).toMatchObject({ passed: false, seen: expect.stringContaining('g3 is down') });
  expect(events.at(-1).atMs).toBe((await lost.sample('inoc')).clockMs);
  const off = await simulate([ALL_UP, 'kill: inoc', is('g3', 'down')], ring());
  expect(off.last).toMatchObject({ passed: false, seen: expect.stringContaining('inoc is not running') });
});

test('traps that are sent while a gateway is cut off are lost, and the gap shows later', async () => {
  await pass(
    [
      ALL_UP,
      'impair: { net: a, node: g1, corrupt: 100% }, for: 300ms',
      'expect: { trap: { node: g2, kind: ip-error, at: center } }',
      'wait: 3s',
      'cut: { net: lan, node: inoc }, as: deaf',
      'down: { node: g2, net: b }',
      'expect: { trap: { node: g2, kind: interface-down, is: 1, since: deaf } }',
      'wait: 2s',
      'heal: all',
      'expect: { trap: { node: g2, kind: lost, at: center, since: deaf } }',
      'expect: { trap: { node: g2, kind: interface-down, at: center, is: 0, since: deaf } }',
      'expect: { trap: { node: g2, kind: lost, is: 0 } }',
    ],
    ring(),
  );
});

test('a trap message that meets a full queue raises one more trap in each period, and no storm', async () => {
  const topology = `{ nets: { lan: { rate: 9600bit, queue: 1 }, far: {} }, monitor: { net: lan, every: 10s },
    gateways: { g: { nets: [lan, far] } }, hosts: { h: { net: far } } }`;
  await pass(
    [
      'expect: { converged: true }',
      'send: { from: h, to: inoc, size: 1000, interval: 10ms }',
      'wait: 20s',
      'expect: { counter: { node: g, name: ownDropped, is: 50..150 } }',
    ],
    topology,
  );
});

describe('a poll by way of the center', () => {
  const STUBS = Array.from({ length: 100 }, (_, index) => `n${index}`);
  const [east, north] = ['e', 'w'].map((prefix) => STUBS.map((name) => prefix + name));
  const topology =
    topologyOf(`{ nets: [lan, wan, ${[...STUBS, ...east, ...north]}], monitor: { net: lan, every: 10ms },
    gateways: { g1: { nets: [lan, wan, ${STUBS}] }, g2: { nets: [wan, ${[...east, ...north]}] } } }`);

  test('fetches every part of a long answer, and says when the gateway is cut off', async () => {
    const lab = new SimLab(topology, 1);
    await lab.sleepUntil(1500);
    const poller = new HmpPoller(throughCenter(lab, topology), 'g2', 823);
    const { parts } = await poller.fetch(ROUTING, MESSAGE_TYPE.routing);
    expect(parts.map(({ routes }) => routes.length)).toEqual([255, 47]);
    await lab.halt(['g1'], 'kill');
    await expect(poller.fetch(ROUTING, MESSAGE_TYPE.routing)).rejects.toThrow(
      'g2 does not answer the operations center inoc',
    );
  });
});

test('the metrics have what the center sees', async () => {
  const inoc = await (await pass([ALL_UP, 'kill: g3', is('g3', 'down')], ring())).sample('inoc');
  expect(gaugesPrometheus('l', { samples: new Map([['inoc', inoc]]), isLive: true })).toContain(
    'catenet_center_up{lab="l",node="inoc",gateway="g3"} 0\n',
  );
  const counters = countersPrometheus('l', new Map([['inoc', inoc.counters]]));
  expect(counters).toContain('catenet_center_lost_sight_total{lab="l",node="inoc",gateway="g3"} 1\n');
  expect(counters).toContain(
    'catenet_center_traps_total{lab="l",node="inoc",gateway="g3",kind="queue-full"} 0\n',
  );
});

describe('the key "monitor"', () => {
  test('survives in a stored topology, and in the scenario that the live page saves', () => {
    const topology = topologyOf(ring({ monitor: '{ net: lan, name: bbn, every: 1s }' }));
    const stored = fromStoredTopology(JSON.parse(JSON.stringify(toStoredTopology(topology))));
    const configs = (each) => [...each.nodes.values()].map((node) => nodeConfig(each, node));
    expect(configs(stored)).toEqual(configs(topology));
    expect(sourceOfLab(stored)).toMatchObject({
      hosts: undefined,
      monitor: { net: 'lan', name: 'bbn', every: '1s' },
    });
  });

  test('moves no address, and does not narrow what "delivered" tests', () => {
    const topology = topologyOf(ring({ more: 'hosts: { h: { net: lan } },' }));
    expect([...topology.nets.get('lan').members.keys()]).toEqual(['g1', 'h', 'inoc']);
    expect(trafficEndpoints(topology)).toHaveLength(6);
  });

  test('draws a note if the polls could overload a net', () => {
    expect(topologyOf(ring({ a: '{ rate: 9600bit }' })).notes).toEqual([
      expect.stringContaining('overload net "a"'),
    ]);
    expect(topologyOf(ring({ a: '{ rate: 9600bit }', monitor: '{ net: lan, every: 2s }' })).notes).toEqual(
      [],
    );
  });

  test('draws a note if the polls could exceed the flow control of an arpanet', async () => {
    const slow = (every) =>
      ring({ a: '{ type: arpanet, delay: 60ms }', monitor: `{ net: lan, every: ${every} }` });
    const refused = (is) => [
      `${ALL_UP}, within: 20s`,
      'wait: 1s',
      'wait: 3s, as: calm',
      `expect: { counter: { node: g1, name: if.a.droppedFlow, is: ${is}, since: calm } }`,
    ];
    expect(topologyOf(slow('10ms')).notes).toEqual([
      expect.stringContaining('to one station of net "a", whose flow control allows 8'),
    ]);
    await pass(refused('"> 0"'), slow('10ms'));
    expect(topologyOf(slow('100ms')).notes).toEqual([]);
    await pass(refused(0), slow('100ms'));
  });

  test('counts towards the flow control that a flow may meet', () => {
    const a = '{ type: arpanet, delay: 40ms }';
    const flows = [{ size: 100, interval: 10 }];
    const unwatched = ring({ a }).replace('monitor: { net: lan },', '');
    expect(mayExceedFlowControl(topologyOf(unwatched), flows, 0)).toBe(false);
    expect(mayExceedFlowControl(topologyOf(ring({ a })), flows, 0)).toBe(true);
  });

  test.each([
    [ring({ monitor: '{ net: lann }' }), /t.yaml:2:\d+: no net "lann"; did you mean "lan"/],
    [ring({ monitor: '{ net: lan, name: g1 }' }), /"g1" is already the name of a node/],
    [ring({ more: 'hosts: { inoc: { net: lan } },' }), /"inoc" is already the name of a node/],
    [ring({ monitor: '{ net: lan, gateway: g3 }' }), /"g3" shares no net with "inoc"/],
    [ring({ monitor: '{ net: lan, every: 1ms }' }), /10ms/],
    ['{ nets: [a, b], gateways: { g: { nets: [a] } }, monitor: { net: b } }', /no gateway is on net "b"/],
  ])('is checked (%#)', (text, message) => expect(() => topologyOf(text)).toThrow(message));

  test.each([is('g1', 'up'), 'expect: { trap: { node: g1, kind: started, at: center } }'])(
    'is needed for %s',
    (step) => expect(() => scenarioOf(scenarioText([step]))).toThrow('the topology has no operations center'),
  );
});
