import { EXIT, InputError } from '../base/errors';
import { plural, printable, quote } from '../base/wording';
import { measure, type Measurement } from '../compare/measure';
import { summarize, type Summary } from '../compare/summary';
import { readYaml } from '../input/yaml';
import type { History } from '../recording/model';
import { comparisonCsv, comparisonTable } from '../report/comparison';
import { htmlComparison } from '../report/html';
import { toJson } from '../report/json';
import { readScenario, type Scenario } from '../scenario/load';
import { whyDockerOnly } from '../scenario/needs';
import { MAX_SEED } from '../scenario/schema';
import { protocolOfFlag } from '../topology/protocols';
import { pluginFiles } from '../topology/topology';
import { note, print, STANDARD_OUTPUT, writeOutput } from './io';
import { NOT_FINISHED, ReportFiles } from './report-files';
import { abortOnSignals, throwIfInterrupted } from './signals';

export interface CompareOptions {
  readonly protocols: string;
  readonly seeds: number;
  readonly seed?: number;
  readonly resolution?: number;
  readonly backend?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly html?: string;
}

export async function compare(file: string, options: CompareOptions): Promise<number> {
  const reports = await ReportFiles.open({ html: options.html }, [file]);
  reports.begin();
  try {
    await compareProtocols(file, options, reports);
  } catch (error) {
    reports.fail(error);
    throw error;
  }
  return EXIT.passed;
}

async function compareProtocols(file: string, options: CompareOptions, reports: ReportFiles): Promise<void> {
  if (options.backend === 'docker') {
    const why = 'it looks at every table between any two events, which only the simulator allows';
    throw new InputError(`compare runs on sim: ${why}; "run --protocol" takes either backend`);
  }
  const { html } = options;
  if (html === STANDARD_OUTPUT && (options.json || options.csv))
    throw new InputError(
      `--html and --${options.json ? 'json' : 'csv'} cannot both write to standard output`,
    );
  reports.check();
  const names = options.protocols.split(',').map((name) => name.trim());
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new InputError(`--protocols: ${quote(twice)} is listed twice`);
  // All are read before the first is run.
  const scenarios = names.map((name) => [name, readUnder(file, name)] as const);
  reports.spare(scenarios.flatMap(([, { topology }]) => pluginFiles(topology)));
  reports.save([], NOT_FINISHED);
  const [[, { name: title, seed: own }]] = scenarios as [(typeof scenarios)[number]];
  const unfit = scenarios.map(([, scenario]) => whyDockerOnly(scenario)).find(Boolean);
  if (unfit) throw new InputError(`${unfit}; and compare runs on sim`);
  const seeds = Array.from(
    { length: options.seeds },
    (_, index) => ((options.seed ?? own) + index) % (MAX_SEED + 1),
  );

  const signal = abortOnSignals();
  const summaries: Summary[] = [];
  const histories: History[] = [];
  for (const [protocol, scenario] of scenarios) {
    note(`${printable(protocol)}: ${plural(seeds.length, 'run')} on sim`);
    for (const text of scenario.topology.notes) note(`  ${text}`);
    const runs: Measurement[] = [];
    for (const seed of seeds) {
      const isCharted = html !== undefined && runs.length === 0;
      const onHistory = isCharted ? (history: History) => histories.push(history) : undefined;
      runs.push(await measure(scenario, seed, { resolutionMs: options.resolution, signal, onHistory }));
      await throwIfInterrupted(signal);
    }
    summaries.push(summarize(protocol, runs));
    const failed = new Set(runs.flatMap((run) => run.failed));
    if (failed.size > 0)
      note(`  steps failed, and the runs went on: line ${[...failed].sort((a, b) => a - b).join(', ')}`);
  }
  if (options.json) print(toJson({ format: 1, scenario: title, file, seeds, protocols: summaries }));
  else if (html !== STANDARD_OUTPUT)
    print(options.csv ? comparisonCsv(summaries) : comparisonTable(summaries));
  if (html !== undefined) writeOutput(html, htmlComparison(title, seeds, summaries, histories));
}

function readUnder(file: string, name: string): Scenario {
  const protocol = protocolOfFlag('--protocols', name);
  const root = readYaml(file);
  if (root.has('gateways') && !root.has('steps'))
    root.fail('this is a topology, and a scenario is needed here');
  try {
    return readScenario(root, protocol);
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${error.message}\n(as read for ${printable(name)})`)
      : error;
  }
}
