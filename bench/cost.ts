// What a whole command on the simulator costs.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CATENET, run } from './engine';
import { median, secondsOf, type Bench } from './row';

export interface Cost {
  readonly seconds: number;
  /** The peak of resident memory. */
  readonly megabytes: number;
  /** What each step saw, from the JSON report. */
  readonly observed: readonly (Readonly<Record<string, number>> | undefined)[];
}

interface Report {
  readonly scenarios: readonly {
    readonly steps: readonly { readonly observed?: Record<string, number> }[];
  }[];
}

/** Runs a scenario, which has to pass. */
export async function costOf(
  { folder, repeats }: Bench,
  topology: string,
  steps: readonly object[],
): Promise<Cost> {
  const at = (name: string): string => join(folder, name);
  const [scenario, report, hook, peak] = [at('cost.yaml'), at('cost.json'), at('peak.cjs'), at('peak')];
  writeFileSync(scenario, JSON.stringify({ topology, steps }));
  // Node tells a process its own peak, and not that of a child.
  const write = `require('node:fs').writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS))`;
  writeFileSync(hook, `process.on('exit', () => ${write});`);
  const [node = '', ...cli] = CATENET;
  const [seconds, megabytes]: [number[], number[]] = [[], []];
  while (seconds.length < repeats) {
    const command = (): Promise<string> =>
      run(
        node,
        '--require',
        hook,
        ...cli,
        'run',
        scenario,
        '--backend',
        'sim',
        '--json',
        report,
        '--logs',
        folder,
      );
    seconds.push(await secondsOf(command));
    megabytes.push(Number(readFileSync(peak, 'utf8')) / 1024);
  }
  const { scenarios } = JSON.parse(readFileSync(report, 'utf8')) as Report;
  const observed = scenarios.flatMap((each) => each.steps.map((step) => step.observed));
  return { seconds: median(seconds), megabytes: median(megabytes), observed };
}
