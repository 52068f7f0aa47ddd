// Runs one scenario under each of several protocols, and measures what each protocol costs.
import { InputError } from '../../base/errors';
import { plural, printable, quote } from '../../base/wording';
import { measure, type Measurement } from '../../compare/measure';
import { summarize, type Summary } from '../../compare/summary';
import type { History } from '../../recording/model';
import { htmlComparison } from '../../report/html';
import type { Scenario } from '../../scenario/load';
import { MAX_SEED } from '../../scenario/schema';
import { inputFiles } from '../../topology/common/topology';
import { isWrittenProtocol, OWN_ROUTER, protocolOfFlag } from '../../topology/protocols/choice';
import type { Caller } from '../common/caller';
import { isPath, scenarioReader, type Input } from '../common/inputs';
import { throwIfInterrupted } from '../common/interruption';
import { writeOutput } from '../common/output-files';
import { NOT_FINISHED, ReportFiles } from '../common/report-files';
import { checkBackend, prepareLabs, type ProtocolLabs } from './labs';
import { DEFAULT_ROUTER, type CompareOptions } from './options';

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
    const variants = readVariants(input, options, caller);
    const scenarios = [...variants.values()];
    const [first] = scenarios;
    if (first === undefined)
      throw new InputError(`${caller.optionName('protocols')}: name at least one protocol`);
    reports.protectInputs(scenarios.flatMap(({ topology }) => inputFiles(topology)));
    reports.save([], NOT_FINISHED);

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

/** Reads the scenario for every protocol before the first run, so that a mistake is reported at once. */
function readVariants(
  input: Input,
  { protocols, router = DEFAULT_ROUTER }: CompareOptions,
  { optionName }: Caller,
): Variants {
  const option = optionName('protocols');
  const repeated = protocols.find((name, index) => protocols.indexOf(name) !== index);
  if (repeated !== undefined) throw new InputError(`${option}: ${quote(repeated)} is listed twice`);
  const readScenario = scenarioReader(input);
  const read = (name: string): Scenario => {
    const protocol = protocolOfFlag(option, name);
    try {
      return readScenario({ ...protocol, router: isWrittenProtocol(name) ? router : OWN_ROUTER });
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
  options: CompareOptions,
  caller: CompareCaller,
): Promise<{ summaries: Summary[]; histories: History[] }> {
  const { html, resolution } = options;
  const { note, signal } = caller;
  const prepared: { protocol: string; scenario: Scenario; labs: ProtocolLabs }[] = [];
  for (const [protocol, scenario] of variants)
    prepared.push({ protocol, scenario, labs: await prepareLabs(scenario, options, caller) });
  const summaries: Summary[] = [];
  const histories: History[] = [];
  for (const { protocol, scenario, labs } of prepared) {
    note(`${printable(protocol)}: ${plural(seeds.length, 'run')} on ${labs.backend}`);
    for (const text of scenario.topology.notes) note(`  ${text}`);
    const runs: Measurement[] = [];
    for (const seed of seeds) {
      const isCharted = html !== undefined && runs.length === 0;
      const onHistory = isCharted ? (history: History) => histories.push(history) : undefined;
      runs.push(
        await labs.use(seed, (lab) => measure(scenario, seed, { lab, resolutionMs: resolution, onHistory })),
      );
      await throwIfInterrupted(signal);
    }
    summaries.push(summarize(protocol, labs.backend, runs));
    const failedLines = [...new Set(runs.flatMap((run) => run.failed))].sort((a, b) => a - b);
    if (failedLines.length > 0) note(`  steps failed, and the runs went on: line ${failedLines.join(', ')}`);
  }
  return { summaries, histories };
}
