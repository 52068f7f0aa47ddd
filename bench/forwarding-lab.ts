// One measurement of forwarding, run by rows/forwarding.ts in a network namespace of its own. It prints its `Rates`.
import { execFile, spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { IMAGE_LEVEL } from '../node/base/image-level';
import { fetchReport, sendCommand, type Exchange } from '../node/management/polls';
import { CONFIG_VARIABLE, type NodeContainer } from '../node/platform/container-config';
import { SOCKETS_VARIABLE } from '../node/platform/sockets-choice';
import { bindUdp, messageOf } from '../node/platform/system';
import { HmpClient } from '../node/runtime/hmp-client';
import { NO_FAULTS } from '../node/wire/command';
import type { CounterList } from '../node/wire/report';
import { parseYaml } from '../orchestrator/input/yaml';
import { lookUp } from '../orchestrator/topology/common/topology';
import { nodeConfig } from '../orchestrator/topology/configs';
import { readTopology } from '../orchestrator/topology/load';

const WARM_UP_MS = 500;
const MEASURED_MS = 2000;
const START_MS = 20_000;
/** Whatever goes wrong, the relay or the gateway is ended by then. */
const LIFE_MS = 60_000;
const DATAGRAM_BYTES = 100;

const TOPOLOGY = `
nets: { a: { number: 10 }, b: { number: 192.5.1 } }
gateways: { g: { nets: { a: 10.0.0.1, b: 192.5.1.1 } } }
hosts: { source: { net: a, address: 10.0.0.9 }, sink: { net: b, address: 192.5.1.9 } }`;
/** As in peers/loopback.h. */
const PORT = 8230;
const UNDERLAY = {
  '10.0.0.9': '127.0.1.2',
  '10.0.0.1': '127.0.1.1',
  '192.5.1.1': '127.0.2.1',
  '192.5.1.9': '127.0.2.2',
};
const [MONITOR, MANAGEMENT] = ['127.0.0.1', '127.0.0.2'];

/** Datagrams in a second, and in a second of the subject's own CPU time: they differ on a busy machine. */
export interface Rates {
  readonly real: number;
  readonly cpu: number;
}

interface Load {
  readonly sent: number;
  readonly received: number;
  readonly wrong: number;
  readonly seconds: number;
  readonly cpuSeconds: number;
}

/** `subject` is `relay`, or a kind of socket. `folder` has the compiled peers. */
const [subject = '', folder = '', subjectCore = '', loadCore = ''] = process.argv.slice(2);

let subjectPid: number | undefined;

function cpuSeconds(): number {
  const tasks = `/proc/${subjectPid}/task`;
  const nanoseconds = (task: string): number =>
    parseInt(readFileSync(join(tasks, task, 'schedstat'), 'utf8'));
  return readdirSync(tasks).reduce((sum, task) => sum + nanoseconds(task) / 1e9, 0);
}

function start(
  command: readonly string[],
  env?: NodeJS.ProcessEnv,
): ChildProcessByStdio<null, Readable, null> {
  const child = spawn('taskset', ['-c', subjectCore, ...command], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: LIFE_MS,
    killSignal: 'SIGKILL',
  });
  process.on('exit', () => child.kill('SIGKILL'));
  subjectPid = child.pid;
  return child;
}

async function load(ms: number, hops: number): Promise<Load> {
  const words = ['-c', loadCore, join(folder, 'load'), String(ms), String(hops)];
  const before = cpuSeconds();
  const result = JSON.parse((await promisify(execFile)('taskset', words)).stdout) as Load;
  const { sent, received, wrong } = result;
  if (received === sent && wrong === 0 && sent > 0) return { ...result, cpuSeconds: cpuSeconds() - before };
  throw new Error(
    `of ${sent} datagrams, ${received} arrived, and ${wrong} of those were not as they should be`,
  );
}

async function measureRelay(): Promise<Load> {
  await once(start([join(folder, 'relay')]).stdout, 'data', { signal: AbortSignal.timeout(START_MS) });
  await load(WARM_UP_MS, 0);
  return load(MEASURED_MS, 0);
}

async function startGateway(): Promise<Exchange> {
  const topology = readTopology(parseYaml(TOPOLOGY, 'forwarding.yaml'));
  const config: NodeContainer = {
    format: IMAGE_LEVEL,
    role: 'node',
    node: nodeConfig(topology, lookUp(topology.nodes, 'g')),
    seed: 1,
    port: PORT,
    management: MANAGEMENT,
    underlay: UNDERLAY,
  };
  const env = { [CONFIG_VARIABLE]: JSON.stringify(config), [SOCKETS_VARIABLE]: subject };
  const gateway = start([process.execPath, join(__dirname, '../dist/node.js')], env);
  gateway.stdout.resume();
  const exchange = new HmpClient(await bindUdp(MONITOR, PORT)).exchangeWith(MANAGEMENT, PORT);
  for (const deadlineMs = Date.now() + START_MS; Date.now() < deadlineMs && gateway.exitCode === null;) {
    const report = await fetchReport(exchange);
    if (report?.phase === 'waiting') await sendCommand(exchange, NO_FAULTS);
    if (report?.routes.length === topology.nets.size) return exchange;
    await sleep(50);
  }
  throw new Error('the gateway did not come up');
}

async function measureGateway(): Promise<Load> {
  const exchange = await startGateway();
  const warmUp = await load(WARM_UP_MS, 1);
  const measured = await load(MEASURED_MS, 1);
  const received = warmUp.received + measured.received;
  const report = await fetchReport(exchange);
  const valueOf = (counters: CounterList | undefined, name: string): number =>
    Number(counters?.find((counter) => counter.name === name)?.value);
  const [from, to] = report?.interfaces.map(({ counters }) => counters) ?? [];
  const counts = {
    forwarded: valueOf(report?.counters, 'forwarded'),
    toForward: valueOf(from, 'toForward'),
    toHosts: valueOf(to, 'toHosts'),
    // The interface's probes go out and come back, so they cancel out, except for one that may be in flight.
    bytes: Math.round((valueOf(to, 'bytesOut') - valueOf(to, 'bytesIn')) / DATAGRAM_BYTES),
    matrix: report?.matrix[0]?.there,
  };
  if (Object.values(counts).every((count) => count === received)) return measured;
  throw new Error(`the sink got ${received} datagrams, but the gateway counted ${JSON.stringify(counts)}`);
}

(subject === 'relay' ? measureRelay() : measureGateway()).then(
  ({ received, seconds, cpuSeconds }) => {
    console.log(JSON.stringify({ real: received / seconds, cpu: received / cpuSeconds } satisfies Rates));
    process.exit(0);
  },
  (error: unknown) => {
    console.error(messageOf(error));
    process.exit(1);
  },
);
