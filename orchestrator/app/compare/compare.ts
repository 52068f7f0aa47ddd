// Runs one scenario in the simulator under each of several protocols, and measures what each protocol costs.
import { backendNamed } from '../../backends';
import { InputError } from '../../base/errors';
import { plural, printable, quote } from '../../base/wording';
import { measure, type Measurement } from '../../compare/measure';
import { summarize, type Summary } from '../../compare/summary';
import type { History } from '../../recording/model';
import { htmlComparison } from '../../report/html';
import type { Scenario } from '../../scenario/load';
import { requirementsOf } from '../../scenario/requirements';
import { MAX_SEED } from '../../scenario/schema';
import { pluginFiles } from '../../topology/common/topology';
import { protocolOfFlag } from '../../topology/protocols/choice';
import { checkSimulatorMeets } from '../common/backends';
import type { Caller } from '../common/caller';
import { isPath, scenarioReader, type Input } from '../common/inputs';
import { throwIfInterrupted } from '../common/interruption';
import { writeOutput } from '../common/output-files';
import { NOT_FINISHED, ReportFiles } from '../common/report-files';
import type { CompareOptions } from './options';

/** This is what `compare --json` prints. */
export interface Comparison {
  readonly format: 1;
  /** The scenario's name. */
  readonly scenario: string;
  readonly file: string;
  readonly seeds: readonly number[];
  readonly protocols: readonly Summary[];
}

export interface CompareCaller extends Caller {
  readonly signal: AbortSignal;
  /** Receives the result before the HTML page is written, so that the result is not lost if that fails. */
  readonly onMeasured?: (comparison: Comparison) => void;
}

/** The scenario as it was read for each protocol. */
type Variants = ReadonlyMap<string, Scenario>;

export async function compare(
  input: Input,
  options: CompareOptions,
  caller: CompareCaller,
): Promise<Comparison> {
  const { html } = options;
  const reports = await ReportFiles.open({ html }, [input].filter(isPath), caller);
  reports.begin();
  try {
    checkBackend(options);
    reports.check();
    const variants = readVariants(input, options.protocols, caller);
    const scenarios = [...variants.values()];
    const [first] = scenarios;
    if (first === undefined)
      throw new InputError(`${caller.optionName('protocols')}: name at least one protocol`);
    reports.protectPlugins(scenarios.flatMap(({ topology }) => pluginFiles(topology)));
    reports.save([], NOT_FINISHED);
    checkSimulatorMeets(requirementsOf(first), 'compare');

    const firstSeed = options.seed ?? first.seed;
    const seeds = Array.from({ length: options.seeds }, (_, index) => (firstSeed + index) % (MAX_SEED + 1));
    const { summaries, histories } = await measureAll(variants, seeds, options, caller);
    const comparison: Comparison = {
      format: 1,
      scenario: first.name,
      file: first.file,
      seeds,
      protocols: summaries,
    };
    caller.onMeasured?.(comparison);
    if (html !== undefined)
      writeOutput(html, htmlComparison(first.name, seeds, summaries, histories), caller);
    return comparison;
  } catch (error) {
    reports.fail(error);
    throw error;
  }
}

function checkBackend({ backend = 'auto' }: CompareOptions): void {
  if (backend === 'auto' || backendNamed(backend).capabilities.virtualClock) return;
  const why = 'it reads every routing table between any two events, which only the simulator allows';
  throw new InputError(`compare runs on sim: ${why}; "run --protocol" takes any backend`);
}

/** Reads the scenario for every protocol before the first run, so that a mistake is reported at once. */
function readVariants(input: Input, protocols: readonly string[], { optionName }: Caller): Variants {
  const option = optionName('protocols');
  const repeated = protocols.find((name, index) => protocols.indexOf(name) !== index);
  if (repeated !== undefined) throw new InputError(`${option}: ${quote(repeated)} is listed twice`);
  const readScenario = scenarioReader(input);
  const read = (name: string): Scenario => {
    const protocol = protocolOfFlag(option, name);
    try {
      return readScenario(protocol);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${error.message}\n(as read for ${printable(name)})`)
        : error;
    }
  };
  return new Map(protocols.map((name) => [name, read(name)]));
}

/** With the option `html`, the first run of each protocol is also recorded for the charts. */
async function measureAll(
  variants: Variants,
  seeds: readonly number[],
  { html, resolution }: CompareOptions,
  { note, signal }: CompareCaller,
): Promise<{ summaries: Summary[]; histories: History[] }> {
  const summaries: Summary[] = [];
  const histories: History[] = [];
  for (const [protocol, scenario] of variants) {
    note(`${printable(protocol)}: ${plural(seeds.length, 'run')} on sim`);
    for (const text of scenario.topology.notes) note(`  ${text}`);
    const runs: Measurement[] = [];
    for (const seed of seeds) {
      const isCharted = html !== undefined && runs.length === 0;
      const onHistory = isCharted ? (history: History) => histories.push(history) : undefined;
      runs.push(await measure(scenario, seed, { resolutionMs: resolution, signal, onHistory }));
      await throwIfInterrupted(signal);
    }
    summaries.push(summarize(protocol, runs));
    const failedLines = [...new Set(runs.flatMap((run) => run.failed))].sort((a, b) => a - b);
    if (failedLines.length > 0) note(`  steps failed, and the runs went on: line ${failedLines.join(', ')}`);
  }
  return { summaries, histories };
}
