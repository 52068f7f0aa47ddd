// Searches in the simulator for faults that break an invariant, and shrinks each failure to a small scenario.
import { printable } from '../../base/wording';
import type { Shard } from '../../explore/shard';
import { formatDuration } from '../../input/quantity';
import type { Caller } from '../common/caller';
import { topologyNotes } from '../common/describe-topology';
import { writeOutput } from '../common/output-files';
import { buildFinding, fileFor, groupSimilar, shrinkRun, type Finding, type ShrunkRun } from './findings';
import type { ExploreRequest } from './request';
import { ONLY_SHARD, runSearch, type RunCounts, type SearchProgress, type SearchResult } from './search';

/** This is what `explore --json` prints. */
export interface ExploreReport extends Readonly<RunCounts> {
  readonly format: 1;
  readonly topology: string;
  readonly seed: number;
  readonly shard: Shard;
  /** False if a run failed, or if every run was abandoned. */
  readonly passed: boolean;
  readonly interrupted: boolean;
  /** The time that the routes have to converge. */
  readonly boundMs: number;
  readonly findings: readonly Finding[];
}

export interface Exploration {
  readonly report: ExploreReport;
  /** The YAML text of each finding's scenario. */
  readonly scenarios: readonly string[];
}

export interface ExploreCaller extends Caller {
  /** Ends the search early. The failures that were found until then are still reported. */
  readonly signal: AbortSignal;
  readonly progress?: SearchProgress;
}

export async function explore(request: ExploreRequest, caller: ExploreCaller): Promise<Exploration> {
  const { note, signal } = caller;
  const { topology, timing, seed } = request.search;
  const { output, writeScenarios, shard = ONLY_SHARD } = request.options;
  for (const line of topologyNotes(topology)) note(line);
  note(`exploring ${topology.name} on sim: routes have ${formatDuration(timing.boundMs)} to converge`);
  const { counts, toShrink, firstAbandoned } = await runSearch(request, signal, caller.progress);
  if (firstAbandoned !== undefined) note(firstAbandoned.split('\n').map(printable).join('\n'));

  const findings: Finding[] = [];
  const scenarios: string[] = [];
  for (const [best, ...similar] of groupSimilar(await shrinkAll(request, toShrink, caller))) {
    if (best === undefined) continue;
    const file = writeScenarios ? fileFor(output, topology.name, findings.length === 0) : undefined;
    const { finding, text } = await buildFinding(request, best, similar, file);
    if (file !== undefined) writeOutput(file, text, caller);
    findings.push(finding);
    scenarios.push(text);
  }

  const hasNoVerdict = counts.runs > 0 && counts.abandoned === counts.runs;
  const report: ExploreReport = {
    format: 1,
    topology: topology.name,
    seed,
    shard,
    passed: counts.failed === 0 && !hasNoVerdict,
    interrupted: signal.aborted,
    boundMs: timing.boundMs,
    ...counts,
    findings,
  };
  return { report, scenarios };
}

/** After an interruption, it still returns one failure of each check, but does not shrink it. */
async function shrinkAll(
  request: ExploreRequest,
  failures: SearchResult['toShrink'],
  { note, signal }: ExploreCaller,
): Promise<ShrunkRun[]> {
  const shrunk: ShrunkRun[] = [];
  for (const { run, failure } of failures) {
    if (signal.aborted && shrunk.some((each) => each.failure.check === failure.check)) continue;
    if (!signal.aborted) note(`run ${run} fails "${failure.check}"; shrinking it`);
    shrunk.push(await shrinkRun(request, run, failure, signal));
  }
  return shrunk;
}
