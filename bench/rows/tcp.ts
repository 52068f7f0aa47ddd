// A TCP connection through `catenet forward` and two gateways, beside the same path through two Linux routers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CATENET, ROOT, run, withEngine } from '../engine';
import { median, type Bench, type Row } from '../row';

const PEERS = join(ROOT, 'bench/peers');
const FORWARDED = [
  process.execPath,
  require.resolve('ts-node/dist/bin-transpile'),
  join(ROOT, 'bench/tcp-lab.ts'),
];
const TWO_ROUTERS = [
  'unshare',
  '--net',
  '--mount',
  '--pid',
  '--fork',
  '--kill-child',
  join(PEERS, 'two-routers.sh'),
];

const TOPOLOGY = {
  name: 'tcp',
  nets: ['a', 'b', 'c'],
  gateways: { g1: { nets: ['a', 'b'] }, g2: { nets: ['b', 'c'] } },
  hosts: {
    client: { net: 'a', tun: true },
    server: {
      net: 'c',
      command: ['node', '/tcp-server.cjs'],
      files: { '/tcp-server.cjs': join(PEERS, 'tcp-server.cjs') },
      ready: {
        command: 'cat /proc/net/tcp /proc/net/tcp6',
        output: `:${(7009).toString(16).toUpperCase()} `,
      },
    },
  },
};

/** What tcp-client.cjs prints. */
interface Figures {
  readonly roundTripMs: number;
  readonly megabitsPerSecond: number;
}

export function measure({ repeats, folder, note }: Bench): Promise<Row[]> {
  const topology = join(folder, 'tcp.yaml');
  writeFileSync(topology, JSON.stringify(TOPOLOGY));
  return withEngine(async (inside) => {
    await inside(...CATENET, 'image');
    const paths = {
      catenet: () => inside(...FORWARDED, topology),
      routed: () => run(...TWO_ROUTERS, process.execPath, 'routed'),
      loopback: () => run(...TWO_ROUTERS, process.execPath, 'loopback'),
    };
    type Path = keyof typeof paths;
    const figures: Record<Path, Figures[]> = { catenet: [], routed: [], loopback: [] };
    for (let round = 1; round <= repeats; round++) {
      for (const path of Object.keys(paths) as Path[]) {
        const printed = await paths[path]();
        note(`${path}, ${round} of ${repeats}: ${printed.trim()}`);
        figures[path].push(JSON.parse(printed) as Figures);
      }
    }
    const medianOf = (path: Path, figure: keyof Figures): number =>
      median(figures[path].map((each) => each[figure]));
    const row = (work: string, of: (path: Path) => number, format: (value: number) => string): Row => ({
      work,
      ours: format(of('catenet')),
      peer: { name: 'two Linux routers', figure: format(of('routed')), ratio: of('catenet') / of('routed') },
      target: 'none',
    });
    const microseconds = (ms: number): string => `${(1000 * ms).toFixed(0)} µs`;
    return [
      row(
        'one TCP connection through forward and two gateways: throughput',
        (path) => medianOf(path, 'megabitsPerSecond'),
        (rate) => `${rate.toFixed(0)} Mbit/s`,
      ),
      row('the same: round-trip time', (path) => medianOf(path, 'roundTripMs'), microseconds),
      row(
        'the same: round-trip time added to that of the loopback interface',
        (path) => medianOf(path, 'roundTripMs') - medianOf('loopback', 'roundTripMs'),
        microseconds,
      ),
    ];
  });
}
