// One gateway on one core, beside a plain C relay: the same source and sink drive both, from another core.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Rates } from '../forwarding-lab';
import { median, type Bench, type Row } from '../row';

const DEADLINE_MS = 90_000;
const TARGET = 0.9;
const SUBJECTS = ['relay', 'batched', 'dgram'] as const;
const PACKAGES = { cc: 'gcc and libc6-dev', unshare: 'util-linux', taskset: 'util-linux', ip: 'iproute2' };

function run(program: string, words: readonly string[]): string {
  const { status, stdout, stderr, error } = spawnSync(program, words, {
    encoding: 'utf8',
    timeout: DEADLINE_MS,
  });
  if (status !== 0) throw new Error(`${program} failed: ${error?.message ?? stderr.trim()}`);
  return stdout;
}

/** The last two that this process may use. */
function twoCores(): string[] {
  const ranges = /^Cpus_allowed_list:\s*(.+)$/m.exec(readFileSync('/proc/self/status', 'utf8'))?.[1] ?? '';
  const cores = ranges.match(/\d+/g) ?? [];
  if (cores.length < 2) throw new Error('it needs two cores: one for the gateway, and one for its load');
  return cores.slice(-2);
}

export function measure({ repeats, folder, note }: Bench): Promise<Row[]> {
  if (process.platform !== 'linux') throw new Error('it needs Linux');
  for (const [program, packages] of Object.entries(PACKAGES))
    if (spawnSync(program, ['--help']).error) throw new Error(`${program} is missing: install ${packages}`);
  const cores = twoCores();
  for (const peer of ['relay', 'load'])
    run('cc', ['-O2', '-o', join(folder, peer), join(__dirname, '../peers', `${peer}.c`)]);
  const lab = [
    '--require',
    require.resolve('ts-node/register/transpile-only'),
    join(__dirname, '../forwarding-lab.ts'),
  ];

  const rates = { relay: [] as number[], batched: [] as number[], dgram: [] as number[] };
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const subject of SUBJECTS) {
      const asRoot = process.getuid?.() === 0 ? [] : ['--map-root-user'];
      const inside = ['sh', '-c', 'ip link set lo up && exec "$@"', 'sh', process.execPath, ...lab];
      const printed = run('unshare', ['--net', ...asRoot, ...inside, subject, folder, ...cores]);
      const { real, cpu } = JSON.parse(printed) as Rates;
      note(`${subject}: ${format(real)}; by its CPU time, ${format(cpu)}`);
      rates[subject].push(real);
    }
  }
  const peer = median(rates.relay);
  const row = (subject: 'batched' | 'dgram', target?: number): Row => {
    const rate = median(rates[subject]);
    return {
      work: `one gateway forwarding 100-byte datagrams on one core, ${subject} sockets`,
      ours: format(rate),
      peer: { name: 'C relay', figure: format(peer), ratio: rate / peer },
      target: target === undefined ? 'none: the fallback' : `at least ${target}`,
      met: target === undefined ? undefined : rate / peer >= target,
    };
  };
  return Promise.resolve([row('batched', TARGET), row('dgram')]);
}

const format = (rate: number): string => `${Math.round(rate / 1000)} thousand a second`;
