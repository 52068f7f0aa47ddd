// Tests an etcd cluster through its HTTP interface, with `fetch` in the test process. This needs Docker, or the netns backend.
/// <reference types="jest" />
import { startLab, type Lab } from 'catenet';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const REQUEST_TIMEOUT_MS = 1500;
/** The ways in which a write fails at a member that cannot reach a majority. */
const NO_LEADER = /timeout|timed out|proposal dropped/;

interface Client {
  put(key: string, value: string): Promise<unknown>;
  /** Reads the member's own copy, without asking the leader. */
  getLocal(key: string): Promise<string | undefined>;
}

let lab: Lab;

beforeEach(async () => {
  lab = await startLab(join(__dirname, 'topology.yaml'));
}, 180_000);

afterEach(() => lab?.dispose(), 60_000);

/** A client of the member `to` that runs on the host `from`, as far as the network can tell. */
async function connect(from: string, to: string): Promise<Client> {
  const { host, port } = await lab.forward({ from, to, port: 2379 });
  const post = async (path: string, body: object): Promise<{ kvs?: { value: string }[] }> => {
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    const url = `http://${host}:${port}/v3/kv/${path}`;
    const response = await fetch(url, { method: 'POST', body: JSON.stringify(body), signal });
    if (!response.ok) throw new Error(await response.text());
    return (await response.json()) as object;
  };
  return {
    put: (key, value) => post('put', { key: btoa(key), value: btoa(value) }),
    async getLocal(key) {
      const { kvs } = await post('range', { key: btoa(key), serializable: true });
      return kvs?.[0] && atob(kvs[0].value);
    },
  };
}

/** Repeats `check` until it passes. After `timeoutMs`, it fails with the last error. */
async function eventually(timeoutMs: number, check: () => Promise<unknown>): Promise<unknown> {
  for (const endMs = Date.now() + timeoutMs; Date.now() < endMs; await sleep(100))
    if (
      await check().then(
        () => true,
        () => false,
      )
    )
      return;
  return check();
}

test('the majority works on through a partition, and the minority catches up', async () => {
  const minority = await connect('etcd1', 'etcd1');
  const majority = await connect('etcd3', 'etcd2');
  await eventually(5000, () => minority.put('year', '1982'));

  await lab.inject({ partition: [['g1'], ['g2', 'g3']], as: 'split' });
  await eventually(15_000, () => majority.put('year', '1983'));
  // A write that timed out may still be applied after the heal, so this one has a key of its own.
  await expect(minority.put('probe', '1')).rejects.toThrow(NO_LEADER);
  expect(await minority.getLocal('year')).toBe('1982');

  await lab.heal('split');
  await eventually(30_000, () => expect(minority.getLocal('year')).resolves.toBe('1983'));
  await eventually(15_000, () => minority.put('year', '1984'));
}, 120_000);

test('with one member down, the same partition leaves no majority', async () => {
  const client = await connect('etcd3', 'etcd2');
  await lab.inject({ kill: 'etcd3.program' });
  await lab.inject({ partition: [['g1'], ['g2', 'g3']] });
  await expect(eventually(4000, () => client.put('year', '1983'))).rejects.toThrow(NO_LEADER);
}, 120_000);
