import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { launchCatenet } from './cli';
import { table, TOPOLOGY } from './conformance-table';
import { scenarioText, scratch } from './files';

const MAX_RUNS = 3;
const reset = (converged) => ['heal: all', `expect: { converged: ${converged} }`];

/**
 * The datagrams per second that this machine can carry. With small socket buffers, even a short stall loses
 * datagrams. Under User-mode Linux, which has one CPU, system calls are slow.
 */
function whatTheMachineCarries() {
  const setting = '/proc/sys/net/core/rmem_max';
  const hasRoom = existsSync(setting) && Number(readFileSync(setting, 'utf8')) >= 2 ** 21;
  return hasRoom && availableParallelism() > 1 ? 5000 : 1000;
}

/** Checks a row against the results of its steps that ran. Returns the error, or undefined if it passed. */
function faultOf({ steps, check }, ran, error) {
  try {
    expect(ran.filter(({ passed }) => !passed)).toEqual([]);
    if (ran.length < steps.length)
      throw new Error(`the run ended before the row did: ${error ?? 'a step failed'}`);
    check(...ran.slice(reset(true).length).flatMap(({ observed }) => observed ?? []));
    return undefined;
  } catch (fault) {
    return fault;
  }
}

/**
 * Runs the table with `catenet run`, and defines a test for each row. The rows are dealt to `labs` labs, which run at once.
 *
 * In containers, the rows measure real time, so they fail if the machine stalls. User-mode Linux stalls for
 * seconds when its host's disk is busy. Failed rows are repeated only if the run itself reports a slow
 * machine.
 */
export function testConformance({ backend, injector, timeoutMs, flags = [], moreRows = [], ...options }) {
  const { topology = TOPOLOGY, converged = true, labs = 1, applies = () => true } = options;
  const perSecond = options.perSecond ?? (backend === 'sim' ? 5000 : whatTheMachineCarries());
  const file = scratch();
  const rows = [...table(perSecond, backend === 'docker' ? 60 : 5), ...moreRows]
    .filter(([name]) => applies(name))
    .map(([name, steps, check]) => ({
      name,
      steps: [...reset(converged), ...steps],
      check,
      fault: undefined,
    }));
  const reports = [];

  /** Runs the given rows and stores their results. Returns true if the run reports a slow machine. */
  async function measure(some, lab) {
    const steps = some.flatMap((row) => row.steps);
    const path = file(`${lab}/conformance.yaml`, scenarioText(steps, topology));
    const args = ['run', path, '--backend', backend, ...flags, '--json', '-', '--logs', file(`${lab}/logs`)];
    const { code, stdout, stderr } = await launchCatenet(args).done;
    if (stdout === '' || code === 2) throw new Error(stderr);
    const report = (reports[lab] = JSON.parse(stdout).scenarios[0]);
    for (const row of some) row.fault = faultOf(row, report.steps.splice(0, row.steps.length), report.error);
    return code === 3 && report.error.startsWith('this machine was too slow');
  }

  async function measureWithRetries(lab) {
    const own = rows.filter((_, index) => index % labs === lab);
    for (let run = 1, some = own; (await measure(some, lab)) && run < MAX_RUNS; run++) {
      // If a stall is detected only at the end, no row has failed but the run has no verdict. Then all its
      // rows are repeated.
      const missed = some.filter(({ fault }) => fault);
      some = missed.length > 0 ? missed : some;
      process.stderr.write(`${reports[lab].error}\nRepeating ${some.length} rows, by ${injector}.\n`);
    }
  }

  beforeAll(() => Promise.all(Array.from({ length: labs }, (_, lab) => measureWithRetries(lab))), timeoutMs);

  test(`the table runs to its end with injector ${injector}`, () => {
    expect(reports).toMatchObject(Array(labs).fill({ backend, injector, passed: true }));
  });

  test.each(rows.map((row) => [row.name, row]))('%s', (_, row) => {
    if (row.fault) throw row.fault;
  });
}
