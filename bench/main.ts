// `npm run bench -- [--repeats N] [NAME...]`: measures each row beside its peer, and prints the ratios.
import { Command } from 'commander';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import table from 'text-table';
import { messageOf } from '../node/platform/system';
import { EXIT } from '../orchestrator/base/errors';
import { argument } from '../orchestrator/cli/common/options';
import { readInteger } from '../orchestrator/input/schema';
import type { Bench, Row } from './row';

interface Rows {
  readonly measure: (bench: Bench) => Promise<Row[]>;
  /** True for a benchmark that takes so long that it runs only when it is named. */
  readonly onRequest?: boolean;
}

const ROWS = join(__dirname, 'rows');
const names = readdirSync(ROWS).map((file) => basename(file, '.ts'));

const cells = ({ work, ours, peer, target, met }: Row): string[] => [
  work,
  ours,
  peer ? `${peer.name}: ${peer.figure}` : '',
  peer?.ratio.toFixed(2) ?? '',
  target,
  met === undefined ? '' : met ? 'met' : 'MISSED',
];

async function bench(asked: readonly string[], { repeats }: { readonly repeats: number }): Promise<void> {
  const rows: Row[] = [];
  let failed = false;
  for (const name of asked.length > 0 ? asked : names) {
    const note = (text: string): void => console.error(`${name}: ${text}`);
    const folder = mkdtempSync(join(tmpdir(), 'catenet-bench-'));
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- ts-node serves require alone
      const { measure, onRequest } = require(join(ROWS, name)) as Rows;
      if (!onRequest || asked.length > 0) rows.push(...(await measure({ repeats, folder, note })));
    } catch (error) {
      failed = true;
      note(`not measured: ${messageOf(error)}`);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  console.log(table([['work', 'catenet', 'peer', 'ratio', 'target', ''], ...rows.map(cells)]));
  if (failed) process.exitCode = EXIT.environment;
  else if (rows.some(({ met }) => met === false)) process.exitCode = EXIT.failed;
}

const program = new Command('npm run bench --');
void program
  .addArgument(program.createArgument('[name...]', 'only these').choices(names))
  .option(
    '--repeats <n>',
    'how often to run each measurement; the median is reported',
    argument((text) => readInteger(text, 1, 99)),
    3,
  )
  .action(bench)
  .parseAsync();
