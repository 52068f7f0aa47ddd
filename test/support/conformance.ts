import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { launchCatenet } from './cli';
import { table, TOPOLOGY } from './conformance-table';
import { scenarioText, scratch } from './files';

const MAX_RUNS = 3;
const RESET = ['heal: all', 'expect: { converged: true }'];

/** Small socket buffers outlast no hiccup. And under User-mode Linux, with its one CPU, each system call is dear. */
function whatTheMachineCarries() {
  const setting = '/proc/sys/net/core/rmem_max';
  const hasRoom = existsSync(setting) && Number(readFileSync(setting, 'utf8')) >= 2 ** 21;
  return hasRoom && availableParallelism() > 1 ? 5000 : 1000;
}

/** What is wrong with a row, given the steps of it that ran. */
function faultOf({ steps, check }, ran, error) {
  try {
    expect(ran.filter(({ passed }) => !passed)).toEqual([]);
    if (ran.length < steps.length)
      throw new Error(`the run ended before the row did: ${error ?? 'a step failed'}`);
    check(...ran.slice(RESET.length).flatMap(({ observed }) => observed ?? []));
    return undefined;
  } catch (fault) {
    return fault;
  }
}

/**
 * Runs the whole table in one lab, through the command, and makes a test of each row.
 *
 * In containers it measures real time, and no bound holds while a machine stands still: User-mode Linux does so for
 * seconds when its host's disk is busy. The rows that a run has missed are repeated only if that run itself says so.
 */
export function testConformance({ backend, injector, timeoutMs, flags = [], moreRows = [] }) {
  const perSecond = backend === 'sim' ? 5000 : whatTheMachineCarries();
  const file = scratch();
  const rows = [...table(perSecond, backend === 'sim' ? 5 : 60), ...moreRows].map(([name, steps, check]) => ({
    name,
    steps: [...RESET, ...steps],
    check,
    fault: undefined,
  }));
  let report;

  /** True if the run reports a slow machine. */
  async function measure(some) {
    const steps = some.flatMap((row) => row.steps);
    const path = file('conformance.yaml', scenarioText(steps, TOPOLOGY));
    const args = ['run', path, '--backend', backend, ...flags, '--json', '-', '--logs', file('logs')];
    const { code, stdout, stderr } = await launchCatenet(args).done;
    if (stdout === '') throw new Error(stderr);
    [report] = JSON.parse(stdout).scenarios;
    for (const row of some) row.fault = faultOf(row, report.steps.splice(0, row.steps.length), report.error);
    return code === 3 && report.error.startsWith('this machine was too slow');
  }

  beforeAll(async () => {
    for (let run = 1, some = rows; (await measure(some)) && run < MAX_RUNS; run++) {
      // A stall that shows only at the end leaves no row missed, and yet the run has no verdict.
      const missed = some.filter(({ fault }) => fault);
      some = missed.length > 0 ? missed : some;
      process.stderr.write(`${report.error}\nRepeating ${some.length} rows, by ${injector}.\n`);
    }
  }, timeoutMs);

  test(`the table runs to its end, by ${injector}`, () => {
    expect(report).toMatchObject({ backend, injector, passed: true });
  });

  test.each(rows.map((row) => [row.name, row]))('%s', (_, row) => {
    if (row.fault) throw row.fault;
  });
}
