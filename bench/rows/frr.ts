// A grid of FRR routers on netns converges under OSPF, and repairs a cut. It reports the time and the memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { CATENET } from '../engine';
import { proportionalMegabytesOfTree } from '../memory';
import type { Bench, Row } from '../row';

export const onRequest = true;

const ROUTERS = Number(process.env.CATENET_BENCH_ROUTERS ?? 100);
const TIMERS = process.env.CATENET_BENCH_TIMERS ?? 'fast';
const COLUMNS = 10;
const WITHIN = '10m';
/** The run stays for this long after the repair, so that its memory can be read. */
const LAST_WAIT = '5s';

/** Net `eK` joins router `rK` to its neighbor in the east, and `sK` to the one in the south. */
function grid(): object {
  const netsOf = Array.from({ length: ROUTERS }, (): string[] => []);
  const link = (net: string, from: number, to: number): string[] => {
    if (to >= ROUTERS) return [];
    for (const router of [from, to]) netsOf[router]?.push(net);
    return [net];
  };
  const nets = netsOf.flatMap((_, at) => [
    ...((at + 1) % COLUMNS === 0 ? [] : link(`e${at}`, at, at + 1)),
    ...link(`s${at}`, at, at + COLUMNS),
  ]);
  return {
    defaults: { router: 'frr', protocol: 'ospf', timers: TIMERS },
    nets,
    gateways: Object.fromEntries(netsOf.map((own, at) => [`r${at}`, { nets: own }])),
  };
}

export async function measure({ folder, note }: Bench): Promise<Row[]> {
  const scenario = join(folder, 'grid.yaml');
  const converged = { expect: { converged: { by: 'cost' } }, within: WITHIN };
  const steps = [converged, { cut: { net: 'e0' } }, converged, { wait: LAST_WAIT }];
  writeFileSync(scenario, JSON.stringify({ topology: grid(), steps }));

  const [node = '', ...cli] = CATENET;
  const startMs = performance.now();
  const child = spawn(node, [...cli, 'run', scenario, '--backend', 'netns', '--logs', folder], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const seconds: number[] = [];
  let megabytes = NaN;
  for await (const line of createInterface({ input: child.stdout })) {
    note(line);
    if (!/ ok +expect converged/.test(line)) continue;
    if (seconds.push((performance.now() - startMs) / 1000) === 2)
      megabytes = proportionalMegabytesOfTree(String(child.pid));
  }
  const [code] = (await closed) as [number];
  if (code !== 0) throw new Error(`the run ended with exit code ${code}`);
  const [convergedAt = NaN, repairedAt = NaN] = seconds;
  const times = `converged in ${convergedAt.toFixed(1)} s, repaired in ${(repairedAt - convergedAt).toFixed(1)} s`;
  return [
    {
      work: `${ROUTERS} FRR routers under OSPF, ${TIMERS} timers`,
      ours: `${times}, ${(megabytes / ROUTERS).toFixed(1)} MB a router`,
      target: 'works',
      met: true,
    },
  ];
}
