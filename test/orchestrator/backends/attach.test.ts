// The rules for a lab that is already running, as far as they need no containers.
import { faultsAfterScenario } from '../../../orchestrator/backends/docker/lab/undo-scenario';
import { missingContainers } from '../../../orchestrator/backends/docker/missing';
import { composeProjectOf } from '../../../orchestrator/backends/docker/resources/compose-project';
import { differenceFromLab } from '../../../orchestrator/backends/docker/same-topology';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { endFlows, flowsIn, unusedId } from '../../../orchestrator/lab/traffic';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { scenarioText } from '../../support/files';
import { scenarioOf, topologyOf } from '../../support/sim';

const pair = ({ g1 = '', wan = '', h = '' } = {}) =>
  `{ nets: { a: {}, wan: { ${wan} } }, hosts: { h: { net: a, ${h} } },
     gateways: { g1: { nets: [a, wan], ${g1} }, g2: { nets: [wan] } } }`;

describe('a scenario in a lab with a past', () => {
  /** Runs `earlier` and then `steps` in one simulated lab. The earlier steps use the flow id 1 and the ping id 1. */
  async function runAfter(earlier, steps) {
    const [first, second] = [earlier, steps].map((each) => scenarioOf(scenarioText(each, pair())));
    const lab = new SimLab(first.topology, 1);
    const [sessions, results] = [[], []];
    const onSession = (session) => sessions.push(session);
    expect(await runSteps(first, lab, { onStep() {}, onSession })).toBe(true);
    const faults = sessions[0].faultController.snapshot;
    lab.past = { faults, flowIds: new Set([1]), pingIds: new Set([1]), hasRunningFlows: false };
    await runSteps(second, lab, { onStep: (step) => results.push(step), onSession });
    return { last: results.at(-1), faults: sessions[1].faultController.snapshot.entries, lab };
  }
  const CONVERGED = 'expect: { converged: true }';

  test.each([
    ['ping', ['expect: { ping: { from: h, to: g2 } }'], '0 of 3 answered'],
    [
      'flow',
      ['send: { from: h, to: g2, count: 5 }, as: f', 'expect: { flow: { name: f, received: 5 } }'],
      '0 of 5',
    ],
  ])('does not pass on the result of an earlier %s', async (_, steps, seen) => {
    const { last } = await runAfter([CONVERGED, ...steps], ['cut: { net: wan }', ...steps]);
    expect(last).toMatchObject({ passed: false, seen: expect.stringContaining(seen) });
  });

  test.each(['all', 'backhoe'])(
    '"heal: %s" ends its own fault, and not the earlier one of that name',
    async (name) => {
      const { faults } = await runAfter(
        ['cut: { net: wan }, as: backhoe'],
        ['cut: { net: a }, as: backhoe', `heal: ${name}`],
      );
      expect(faults).toMatchObject([{ name: 'backhoe', fault: { net: 'wan' } }]);
    },
  );

  test('one flow can be ended while another of the same node goes on', async () => {
    const { lab } = await runAfter(['send: { from: h, to: g1 }'], ['send: { from: h, to: g1 }']);
    const flows = async () => flowsIn(await lab.sample(['h']), () => false);
    await endFlows(lab, 'h', [2], await flows());
    expect(await flows()).toMatchObject([
      { id: 1, finished: false },
      { id: 2, finished: true },
    ]);
  });

  test('ids wrap round, skip those in use, and can run out', () => {
    expect(unusedId(3, 4, new Set([4, 1]))).toBe(2);
    expect(() => unusedId(0, 2, new Set([1, 2]))).toThrow('no id is left');
  });
});

test("the faults after a scenario are the earlier ones, with their timers' progress", () => {
  const kill = (id, nodes, untilMs?) => ({ id, fault: { kind: 'kill', nodes }, untilMs });
  const flap = (cuts) => ({ id: 4, fault: { kind: 'flap', net: 'a' }, phase: { cuts } });
  const expiredCut = { id: 5, fault: { kind: 'cut', net: 'a' }, untilMs: 50 };
  const earlier = {
    entries: [kill(1, ['a', 'b']), kill(2, ['c'], 50), kill(3, ['d'], 90), flap(1), expiredCut],
    unstarted: ['spare'],
    lastId: 5,
    ended: [],
  };
  // The scenario has started b and spare, and killed e. The timer of fault 3 is due, but has not run yet.
  const current = {
    entries: [kill(1, ['a']), kill(3, ['d'], 90), flap(7), kill(6, ['e'])],
    unstarted: [],
    lastId: 6,
    ended: ['x'],
  };
  expect(faultsAfterScenario(current, earlier, 100)).toEqual({
    entries: [kill(1, ['a', 'b']), kill(3, ['d'], 90), flap(7)],
    unstarted: ['spare'],
    lastId: 6,
    ended: ['x'],
  });
});

describe('the difference between a topology and a running lab', () => {
  const PROGRAM = 'image: web, command: [serve], env: { KEY: one }';
  const topology = topologyOf(pair({ h: PROGRAM }));
  const lab = {
    topology,
    isTopologyStored: true,
    configs: new Map([...topology.nodes].map(([name, node]) => [name, nodeConfig(topology, node)])),
    programs: new Map([
      [
        'h',
        {
          image: 'docker.io/library/web:latest',
          own: { Cmd: ['serve'], Env: ['PATH=/bin', 'KEY=one'] },
          ofImage: { Cmd: ['sh'] },
        },
      ],
    ]),
  };

  test.each([
    [{ g1: 'label: West' }, undefined],
    [
      { wan: 'mtu: 600' },
      expect.stringMatching(/^node "g1" is a gateway .* in the lab, and .*wan \(mtu 600\) in the topology$/),
    ],
    [
      { g1: 'timers: { echo: 2s }' },
      'at node "g1", "timers.echo" is 250ms in the lab, and 2s in the topology',
    ],
    [
      { g1: 'protocol: static' },
      'at node "g1", "protocol" is "ggp" in the lab, and "static" in the topology',
    ],
    [
      { wan: 'delay: 30ms' },
      'at node "g1", "nets.wan.delay" is not set in the lab, and 30ms in the topology',
    ],
    [{ g1: 'start: false' }, 'at node "g1", "start" is true in the lab, and false in the topology'],
    [
      { h: 'image: db, command: [serve]' },
      expect.stringMatching(/"image" is ".*web:latest" in the lab, and "db"/),
    ],
    [{ h: 'image: web' }, 'at node "h", "command" is ["serve"] in the lab, and ["sh"] in the topology'],
    [
      { h: PROGRAM.replace('one', 'two') },
      'at node "h", "env.KEY" is not the same in the lab and in the topology',
    ],
  ])('%j', (change, difference) => {
    expect(differenceFromLab(lab, topologyOf(pair({ h: PROGRAM, ...change })))).toEqual(difference);
  });
});

describe('the advice for a missing container', () => {
  const topology = topologyOf(pair({ h: 'command: [serve]' }));
  const ALL = [
    { role: 'redis' },
    { role: 'monitor' },
    { role: 'program', host: 'h' },
    ...['g1', 'g2', 'h'].map((node) => ({ node })),
  ];
  const labels = (version, files) => ({
    'com.docker.compose.project': 'shop',
    'com.docker.compose.container-number': '1',
    'com.docker.compose.version': version,
    'com.docker.compose.project.working_dir': '/home/me/my lab',
    'com.docker.compose.project.config_files': files,
  });
  const adviceWithout = (part, dockerLabels) =>
    missingContainers(
      {
        name: 'x',
        compose: composeProjectOf(dockerLabels),
        containers: ALL.filter(({ node, role }) => (node ?? role) !== part),
      },
      topology,
    ).map(({ advice }) => advice);

  test.each([
    [
      'g2',
      labels('2.29.1', '/srv/c.yaml'),
      '"g2" has no container; create it again with: docker compose -p shop -f /srv/c.yaml up -d --no-deps g2',
    ],
    [
      'redis',
      labels('1.29.2', 'my lab/c.yaml,extra.yaml'),
      "Redis has no container; create it again with: docker-compose -p shop -f '/home/me/my lab/c.yaml' -f /home/me/extra.yaml up -d --no-deps redis",
    ],
    [
      'h',
      labels('2.29.1', '/c.yaml'),
      expect.stringMatching(/ up -d --no-deps --force-recreate h h\.program$/),
    ],
    // A container of "catenet up" inherits this label from an image that Compose has built.
    [
      'monitor',
      { 'com.docker.compose.project': 'shop' },
      'the monitor has no container; remove the lab with "catenet down x", and start it again with "catenet up"',
    ],
  ])('%s', (part, dockerLabels, advice) => {
    expect(adviceWithout(part, dockerLabels)).toEqual([advice]);
  });
});
