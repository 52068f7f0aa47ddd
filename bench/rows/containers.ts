// Many gateways in containers converge, and then for a minute none may declare a working neighbor down.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CATENET, run, withEngine, type Run } from '../engine';
import { privateMegabytes, privateMegabytesIn, proportionalMegabytes } from '../memory';
import { median, secondsOf, type Bench, type Row } from '../row';

export const onRequest = true;

const GATEWAYS = Number(process.env.CATENET_BENCH_GATEWAYS ?? 100);
/** As in the preset `fast`. A neighbor is down once three of four echoes are unanswered. */
const ECHO = process.env.CATENET_BENCH_ECHO ?? '250ms';
const QUIET_S = 60;
const CONVERGE_TIMEOUT_S = 300;
/** A gateway's private memory, as a multiple of that of a Node process which does nothing. */
const MAX_MEMORY_RATIO = 3.5;
const IDLE_PROGRAM = `require('node:fs').readFileSync('/proc/self/status', 'utf8')`;
const LAB = 'many';
/** Linux's USER_HZ, in which /proc counts time. */
const TICKS_A_SECOND = 100;

const numbers = Array.from({ length: GATEWAYS }, (_, at) => at + 1);

/** Net `nK` joins gateway `gK` to the next. */
const ring = (): object => ({
  name: LAB,
  defaults: { timers: { preset: 'fast', echo: ECHO } },
  nets: numbers.map((n) => `n${n}`),
  gateways: Object.fromEntries(numbers.map((n) => [`g${n}`, { nets: [`n${n}`, `n${n - 1 || GATEWAYS}`] }])),
});

/** Describes the first route whose distance is wrong for a ring. Undefined if all routes are right. */
async function wrongRoute(inside: Run): Promise<string | undefined> {
  const json = await inside(...CATENET, 'routes', '--lab', LAB, '--json');
  const routes = JSON.parse(json) as Record<string, Record<string, { distance: number }> | undefined>;
  const hops = (a: number, b: number): number => Math.min(Math.abs(a - b), GATEWAYS - Math.abs(a - b));
  for (const from of numbers) {
    for (const net of numbers) {
      const distance = routes[`g${from}`]?.[`n${net}`]?.distance;
      if (distance !== Math.min(hops(from, net), hops(from, (net % GATEWAYS) + 1)))
        return `g${from} has n${net} at distance ${distance ?? 'none'}`;
    }
  }
  return undefined;
}

/** proc(5): the fields after the program's name, from the state on. */
const statOf = (pid: string): string[] =>
  readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]?.split(' ') ?? [];

function cpuSecondsOf(pid: string): number {
  const fields = statOf(pid);
  return (Number(fields[11]) + Number(fields[12])) / TICKS_A_SECOND;
}

/** The process and Docker's shim above it, each with its share of the pages that it has in common with others. */
const megabytesOf = (pid: string): number =>
  proportionalMegabytes(pid) + proportionalMegabytes(statOf(pid)[1] ?? '');

/** From the gateways' own logs, as a trap can be lost. */
async function neighborDowns(inside: Run, fromMs: number, toMs: number): Promise<number> {
  const log = await inside(...CATENET, 'logs', '--lab', LAB);
  const changes = [...log.matchAll(/^g\d+ \| (\S+) neighbor \S+ on \S+ is (\w+)$/gm)];
  if (changes.filter(([, , state]) => state === 'up').length < 2 * GATEWAYS)
    throw new Error('the logs do not show every neighbor coming up, so they could not show one going down');
  return changes
    .map(([, time = '', state]) => (state === 'up' ? NaN : Date.parse(time)))
    .filter((ms) => ms >= fromMs && ms <= toMs).length;
}

export async function measure({ folder, note }: Bench): Promise<Row[]> {
  if (!Number.isInteger(GATEWAYS) || GATEWAYS < 3)
    throw new Error('CATENET_BENCH_GATEWAYS has to be 3 or more');
  const topology = join(folder, 'ring.yaml');
  writeFileSync(topology, JSON.stringify(ring()));
  return withEngine(async (inside) => {
    const time = async (what: string, work: () => Promise<unknown>): Promise<string> => {
      note(what);
      return `${(await secondsOf(work)).toFixed(0)} s`;
    };
    await inside(...CATENET, 'image');
    const up = await time(`starting ${GATEWAYS} gateways`, () => inside(...CATENET, 'up', topology));
    const converged = await time('converging', async () => {
      for (const deadlineMs = performance.now() + CONVERGE_TIMEOUT_S * 1000; ; await sleep(2000)) {
        const wrong = await wrongRoute(inside);
        if (wrong === undefined) return;
        if (performance.now() > deadlineMs)
          throw new Error(`not converged in ${CONVERGE_TIMEOUT_S} s: ${wrong}`);
      }
    });
    const containers = ['monitor', 'redis', ...numbers.map((n) => `g${n}`)].map(
      (name) => `catenet-${LAB}.${name}`,
    );
    const pids = (await inside('docker', 'inspect', '--format', '{{.State.Pid}}', ...containers))
      .trim()
      .split('\n');

    note(`watching for ${QUIET_S} s`);
    const [fromMs, before] = [Date.now(), pids.map(cpuSecondsOf)];
    await sleep(QUIET_S * 1000);
    const toMs = Date.now();
    const [monitor = NaN, redis = NaN, ...gateways] = pids.map(
      (pid, at) => (100 * (cpuSecondsOf(pid) - (before[at] ?? NaN))) / QUIET_S,
    );
    const wrong = await wrongRoute(inside);
    // After the routes, because reading the page tables of a process delays it.
    const megabytes = pids.slice(2).map(megabytesOf);
    const gatewayMegabytes = median(pids.slice(2).map(privateMegabytes));
    const idleMegabytes = privateMegabytesIn(await run(process.execPath, '-p', IDLE_PROGRAM));
    const downs = await neighborDowns(inside, fromMs, toMs);
    const down = await time('removing them', () => inside(...CATENET, 'down', LAB));

    const busy = gateways.reduce((sum, each) => sum + each, monitor + redis);
    const cores = availableParallelism();
    return [
      {
        work: `ring of ${GATEWAYS} containers, GGP, echo ${ECHO}: false neighbor-downs in ${QUIET_S} s`,
        ours: `${downs}${wrong ? `, but then ${wrong}` : ''} (up ${up}, converged ${converged} later, down ${down})`,
        target: 'zero',
        met: downs === 0 && wrong === undefined,
      },
      {
        work: 'the same: memory of a gateway and its shim (PSS)',
        ours: `${median(megabytes).toFixed(1)} MB, at most ${Math.max(...megabytes).toFixed(1)}`,
        target: 'none',
      },
      {
        work: 'the same: private memory of a gateway',
        ours: `${gatewayMegabytes.toFixed(1)} MB`,
        peer: {
          name: 'idle Node',
          figure: `${idleMegabytes.toFixed(1)} MB`,
          ratio: gatewayMegabytes / idleMegabytes,
        },
        target: `at most ${MAX_MEMORY_RATIO}`,
        met: gatewayMegabytes <= idleMegabytes * MAX_MEMORY_RATIO,
      },
      {
        work: `the same: share of a core, on a machine of ${cores}`,
        ours: `${busy.toFixed(0)}% (a gateway ${median(gateways).toFixed(2)}, monitor ${monitor.toFixed(1)}, Redis ${redis.toFixed(1)})`,
        target: 'none',
      },
    ];
  });
}
