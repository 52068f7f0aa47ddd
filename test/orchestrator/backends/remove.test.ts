import fc from 'fast-check';
import { setImmediate } from 'node:timers/promises';
import { DockerError } from '../../../orchestrator/backends/docker/engine/errors';
import { findLeftovers } from '../../../orchestrator/backends/docker/resources/inventory';
import { removeByLabel } from '../../../orchestrator/backends/docker/resources/remove';
import { thisOwner } from '../../../orchestrator/base/owner';
import { INFO, VERSION } from '../../support/mock-engine';

const HUB = 'catenet-lab.management';
const refusal = (statusCode, message) => Object.assign(new Error(message), { statusCode });

/**
 * A fake Docker engine with a ring of containers. It counts how often two containers leave a network at the
 * same time. `turns` returns the number of event loop iterations that a call takes.
 */
function ringEngine(
  ids,
  { turns = () => 1, stuck = '', staysConnected = '', disconnects = true, starting = '' } = {},
) {
  const on = new Map(ids.map((id, at) => [id, new Set([HUB, `n${at}`, `n${(at + 1) % ids.length}`])]));
  const networks = new Set([...on.values()].flatMap((names) => [...names]));
  const [leaving, removing, locks] = [new Set(), new Set(), new Map()];
  const seen = { clashes: 0, mostAtOnce: 0, leaving: [] };
  const takeTime = async () => {
    for (let left = turns(); left > 0; left--) await setImmediate();
  };
  // Docker does one thing at a time to a container.
  const leave = (id, names) => {
    const done = (locks.get(id) ?? Promise.resolve()).then(async () => {
      const left = names.filter((name) => on.get(id)?.has(name));
      seen.clashes += left.filter((name) => leaving.has(name)).length;
      for (const name of left) leaving.add(name);
      await takeTime();
      for (const name of left) [leaving, on.get(id)].forEach((set) => set.delete(name));
      return left.length;
    });
    locks.set(id, done);
    return done;
  };
  const docker = {
    modem: {},
    version: async () => VERSION,
    info: async () => INFO,
    listContainers: async () =>
      [...on].map(([Id, names]) => ({
        Id,
        Names: [`/${Id}`],
        State: 'running',
        Labels: { 'catenet.node': Id },
        NetworkSettings: {
          Networks: Object.fromEntries(
            [...names].map((name) =>
              Id === starting ? [`name of ${name}`, {}] : [name, { NetworkID: name }],
            ),
          ),
        },
      })),
    listNetworks: async () => [...networks].map((name) => ({ Id: name, Name: `name of ${name}` })),
    getContainer: (id) => ({
      async remove() {
        if (id === stuck) throw refusal(500, `${id} is stuck`);
        if (!on.has(id)) throw refusal(404, 'no such container');
        if (removing.has(id)) throw refusal(409, 'already in progress');
        seen.mostAtOnce = Math.max(seen.mostAtOnce, removing.add(id).size);
        await takeTime();
        await leave(id, [...on.get(id)]);
        [on, removing].forEach((all) => all.delete(id));
      },
    }),
    getNetwork: (name) => ({
      async disconnect({ Container }) {
        seen.leaving.push([name, Container]);
        if (!disconnects || Container === staysConnected || (await leave(Container, [name])) === 0)
          throw refusal(500, 'not connected');
      },
      async remove() {
        if ([...on.values()].some((names) => names.has(name))) throw refusal(403, 'has active endpoints');
        if (!networks.delete(name)) throw refusal(404, 'no such network');
      },
    }),
  };
  const call = (doing, work) => work(docker).catch((error) => Promise.reject(new DockerError(doing, error)));
  const engine = { call, setEngineOf() {}, note() {} };
  engine.all = [engine];
  return {
    remove: () => removeByLabel(engine, 'label', 'lab'),
    seen,
    remains: () => [...on.keys(), ...networks],
  };
}

test('no two containers leave a network at once, even if two processes remove the lab or disconnecting fails', async () => {
  const ids = fc.shuffledSubarray([...'abcdef'], { minLength: 2 });
  const turns = fc.array(fc.nat(9), { minLength: 1 });
  const lead = fc.option(fc.nat(20), { freq: 2 });
  await fc.assert(
    fc.asyncProperty(ids, turns, lead, fc.boolean(), async (ids, turns, lead, disconnects) => {
      let calls = 0;
      const engine = ringEngine(ids, { turns: () => 1 + turns[calls++ % turns.length], disconnects });
      const first = engine.remove();
      for (let left = lead; left > 0; left--) await setImmediate();
      await Promise.all([first, lead !== null && engine.remove()]);
      expect([engine.seen.clashes, engine.remains()]).toEqual([0, []]);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test('containers that have left their networks are removed concurrently', async () => {
  const engine = ringEngine([...'adbecf']);
  await engine.remove();
  expect(engine.seen.mostAtOnce).toBeGreaterThan(1);
});

test('if a container cannot be removed, everything else is still removed', async () => {
  const engine = ringEngine([...'abcd'], { stuck: 'a' });
  await expect(engine.remove()).rejects.toThrow('a is stuck');
  expect(engine.remains()).toEqual(['a']);
});

test('if it cannot be disconnected either, only it and its networks remain', async () => {
  const engine = ringEngine([...'abcd'], { stuck: 'a', staysConnected: 'a' });
  await expect(engine.remove()).rejects.toThrow('a is stuck');
  expect(engine.remains()).toEqual(['a', HUB, 'n0', 'n1']);
});

test('a container that was listed before its start is disconnected in the same order as the others', async () => {
  const engine = ringEngine([...'abc'], { starting: 'b' });
  const { leaving } = engine.seen;
  await engine.remove();
  expect([engine.seen.clashes, engine.remains(), leaving.filter(([name]) => name === HUB)]).toEqual([
    0,
    [],
    [
      [HUB, 'a'],
      [HUB, 'b'],
      [HUB, 'c'],
    ],
  ]);
});

test("a dead owner in the labels of a program's image does not make its lab a leftover", async () => {
  const owner = thisOwner().replace(String(process.pid), String(2 ** 22 + 1));
  const leftoversWith = (role) => {
    const Labels = {
      'catenet.lab': 'l',
      'catenet.instance': 'i',
      'catenet.owner': owner,
      'catenet.role': role,
    };
    const docker = { listContainers: async () => [{ Labels }], listNetworks: async () => [] };
    return findLeftovers({ all: [{ call: (_, work) => work(docker) }] });
  };
  expect([(await leftoversWith('gateway')).size, (await leftoversWith('program')).size]).toEqual([1, 0]);
});
