// What an image of an earlier level is refused, and what it still runs.
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { parse } from 'yaml';
import { IMAGE_LEVEL } from '../../../node/base/image-level';
import { canReadFormat, CONFIG_VARIABLE } from '../../../node/platform/container-config';
import { SampleStore } from '../../../node/platform/redis/sample-store';
import { checkImageLevel } from '../../../orchestrator/backends/docker/lab/monitor-checks';
import { composeFile } from '../../../orchestrator/backends/docker/plan/compose';
import { differenceFromLab } from '../../../orchestrator/backends/docker/same-topology';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { imageNeedsOf } from '../../../orchestrator/scenario/requirements';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { RedisConnection } from '../../../orchestrator/store/connection';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { ROOT, scenarioText } from '../../support/files';
import { describeWithRedis, redisServer } from '../../support/redis';
import { scenarioOf, topologyOf } from '../../support/sim';

const pair = ({ top = '', wan = '', g1 = '', g2 = '' } = {}) =>
  `{ nets: { a: { number: 1 }, wan: { number: 2, ${wan} }, b: { number: 3 } },
     gateways: { g1: { nets: [a, wan], ${g1} }, g2: { nets: [wan, b], ${g2} } }, ${top} }`;
const under = (protocol, g1 = '') => ({ top: `defaults: { protocol: ${protocol}, xnet: true }`, g1 });

describe('the format in a compose file', () => {
  function formatsOf(parts) {
    const { services } = parse(composeFile(topologyOf(pair(parts)), 'lab'));
    const configs = Object.values(services).flatMap(
      ({ environment }) => environment?.[CONFIG_VARIABLE] ?? [],
    );
    return [...new Set(configs.map((json) => JSON.parse(json).format))];
  }

  test.each([
    ['a plain net', { wan: 'type: plain' }],
    ['hold-down', under('ien30', 'holdDown: 1s')],
    ['a virtual router of class C', under('srip', 'virtualRouter: {}')],
    ['EGP between two generations of GGP', { g1: 'system: 7, protocol: ien109' }],
    ['written tables', { g1: 'behind: { g2: [b] }', g2: 'protocol: static, routes: { a: g1 }' }],
  ])('is 1 with %s, so that the first image runs it', (_, parts) => {
    expect(formatsOf(parts)).toEqual([1]);
  });

  test.each([
    ['an arpanet', { wan: 'type: arpanet' }],
    ['an operations center', { top: 'monitor: { net: a }' }],
    ['the backup rule', { g1: 'nonRouting: backup', g2: 'protocol: static' }],
    ['a hold-down of 0', under('ien30', 'holdDown: 0s')],
    ["IEN 30's error interval", under('ien30', 'timers: { errorInterval: 0s }')],
    ['a virtual router of class B', under('srip', 'virtualRouter: { domain: "128.2" }')],
    ['EGP beside SRIP', { g1: 'system: 7, protocol: srip' }],
    [
      'EGP beside a plug-in',
      { g1: `system: 7, protocol: ${JSON.stringify(join(ROOT, 'examples/link-state.ts'))}` },
    ],
  ])('is 2 in every container with %s', (_, parts) => {
    expect(formatsOf(parts)).toEqual([2]);
  });

  test('can be read up to the level of the image', () => {
    const formats = [undefined, 0, 1, IMAGE_LEVEL, IMAGE_LEVEL + 1];
    expect(formats.filter((format) => canReadFormat({ format }))).toEqual([1, IMAGE_LEVEL]);
  });
});

test('a lab whose EGP has no list of nets still runs its topology', () => {
  const topology = topologyOf(pair({ g1: 'system: 7, protocol: srip, neighbors: []', g2: 'neighbors: []' }));
  const { exterior, ...rest } = nodeConfig(topology, topology.nodes.get('g1'));
  const configs = new Map([['g1', { ...rest, exterior: { ...exterior, nets: undefined } }]]);
  const lab = { topology, isTopologyStored: true, configs, programs: new Map() };
  expect(differenceFromLab(lab, topology)).toBeUndefined();
});

describe('a step', () => {
  const scenarioWith = (steps) => scenarioOf(scenarioText(steps, pair(under('srip'))));

  test.each([
    ['lie: { node: g1, distance: 0 }', '"lie"'],
    ['impair: { node: g1, peer: g2, net: wan, loss: 5% }', '"impair" with "peer"'],
    ['send: { from: g1, to: g2, quench: true }', '"send" with "quench"'],
    ['deposit: { node: g1, echo: 1s, update: 1s }', 'a deposit of "update"'],
    ['deposit: { node: g1, virtualRouter: false }', 'a deposit of "virtualRouter"'],
  ])('%s needs level 2, and changes nothing in a lab that refuses it', async (step, feature) => {
    const scenario = scenarioWith([step]);
    const [need, ...others] = imageNeedsOf(scenario);
    expect(need).toEqual({ level: 2, feature: `${feature} (s.yaml:${scenario.steps[0].line})` });
    expect(others).toEqual([]);

    // A program's steps are not known in advance, so each step also asks for itself.
    const lab = new SimLab(scenario.topology, 1);
    lab.checkImage = jest.fn().mockRejectedValue(new Error('too old'));
    const changes = ['saveFaults', 'command', 'request'].map((method) => jest.spyOn(lab, method));
    await expect(runSteps(scenario, lab, { onStep() {} })).rejects.toThrow('too old');
    expect(lab.checkImage).toHaveBeenCalledWith([{ level: 2, feature }]);
    for (const change of changes) expect(change).not.toHaveBeenCalled();
  });

  test('that the first image can do needs no level', () => {
    const scenario = scenarioWith([
      'impair: { node: g1, net: wan, loss: 5% }',
      'send: { from: g1, to: g2 }',
      'deposit: { node: g1, echo: 1s }',
      'expect: { matrix: { node: g1, from: g1, to: g2, is: 0 } }',
    ]);
    expect(imageNeedsOf(scenario)).toEqual([]);
  });
});

describeWithRedis('the level of a running lab', () => {
  const server = redisServer();
  async function check(lab, level) {
    const redis = await RedisConnection.open(server.url);
    await checkImageLevel(redis, lab, [{ level, feature: '"lie"' }]).finally(() => redis.close());
  }

  test('is 1 if its monitor publishes only the heartbeat of the first release', async () => {
    await server.call('set', 'catenet:old:monitor', 'running 4');
    await expect(check('old', 1)).resolves.toBeUndefined();
    await expect(check('old', 2)).rejects.toThrow(
      'the image of lab "old" is too old for "lie"; run "docker compose up --build"',
    );
  });

  test('comes with the heartbeat, which the first release still accepts', async () => {
    const client = new Redis(server.url);
    await new SampleStore(client, 'new').writeHeartbeat().finally(() => client.disconnect());
    await expect(check('new', IMAGE_LEVEL)).resolves.toBeUndefined();
    await expect(check('new', IMAGE_LEVEL + 1)).rejects.toThrow('too old');
    expect(await server.call('get', 'catenet:new:monitor')).toBe('running 4');
  });
});
