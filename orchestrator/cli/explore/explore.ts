import { availableParallelism } from 'node:os';
import { EXIT } from '../../base/errors';
import { plural, printable } from '../../base/wording';
import type { Check } from '../../explore/names';
import type { Search } from '../../explore/plan';
import { MAX_RUNS, turnsOf } from '../../explore/share';
import { sweep } from '../../explore/sweep';
import type { Failure } from '../../explore/trial';
import { formatDuration } from '../../input/quantity';
import { toJson } from '../../report/json';
import { note, noteTopology, print, STANDARD_OUTPUT } from '../io';
import { abortOnSignals } from '../signals';
import {
  byKind,
  describeSureness,
  fileFor,
  shrinkRun,
  writeFinding,
  type Finding,
  type Shrunk,
} from './findings';
import { readRequest, type ExploreFlags } from './flags';
import { Progress } from './progress';

const DEFAULT_RUNS = 1000;
const WHOLE = { index: 1, of: 1 };
/** Of more failed runs than these, only the count is kept. */
const MAX_LISTED = 1000;

interface Tally {
  runs: number;
  failed: number;
  /** Runs that a node ended by throwing, when that was not to count as a failure. */
  abandoned: number;
  /** What ended the first of those. */
  thrown?: string;
  tookMs: number;
  readonly byInvariant: Map<Check, number>;
  readonly failedRuns: number[];
  readonly toShrink: { readonly run: number; readonly failure: Failure }[];
}

export async function explore(file: string, flags: ExploreFlags): Promise<number> {
  const request = readRequest(file, flags);
  const { topology, timing, seed } = request.search;
  const signal = abortOnSignals();
  noteTopology(topology);
  note(`exploring ${topology.name} on sim: routes have ${formatDuration(timing.boundMs)} to converge`);
  const { toShrink, thrown, ...tally } = await tallyRuns(request.search, flags, signal);
  if (thrown !== undefined) note(thrown.split('\n').map(printable).join('\n'));

  const shrunk: Shrunk[] = [];
  for (const { run, failure } of toShrink) {
    if (signal.aborted && shrunk.some((each) => each.failure.check === failure.check)) continue;
    if (!signal.aborted) note(`run ${run} fails "${failure.check}"; shrinking it`);
    shrunk.push(await shrinkRun(request, run, failure, signal));
  }
  const findings: Finding[] = [];
  for (const [best, ...alike] of byKind(shrunk)) {
    const output = fileFor(flags.output, topology.name, findings.length === 0);
    if (best) findings.push(await writeFinding(request, best, alike, output));
  }

  const { aborted: interrupted } = signal;
  const isUnjudged = tally.runs > 0 && tally.abandoned === tally.runs;
  const head = {
    format: 1,
    topology: topology.name,
    seed,
    shard: flags.shard ?? WHOLE,
    passed: tally.failed === 0 && !isUnjudged,
  };
  const text = [summaryOf(tally, interrupted), ...findings.map(describeFinding)].join('\n\n');
  if (flags.json) print(toJson({ ...head, interrupted, boundMs: timing.boundMs, ...tally, findings }));
  else if (flags.output === STANDARD_OUTPUT) note(text);
  else print(`${text}\n`);
  if (findings.length > 0 || isUnjudged) return EXIT.failed;
  signal.throwIfAborted();
  return EXIT.passed;
}

async function tallyRuns(search: Search, flags: ExploreFlags, interrupt: AbortSignal): Promise<Tally> {
  const { time, shard = WHOLE, jobs = availableParallelism(), keepGoing = false } = flags;
  const turns = turnsOf(shard, flags.runs ?? (time === undefined ? DEFAULT_RUNS : MAX_RUNS));
  const tally: Tally = {
    runs: 0,
    failed: 0,
    abandoned: 0,
    tookMs: 0,
    byInvariant: new Map(),
    failedRuns: [],
    toShrink: [],
  };
  const progress = new Progress(turns, time);
  const ending = new AbortController();
  interrupt.addEventListener('abort', () => ending.abort());
  let isLate = false;
  const timer = time && setTimeout(() => (tally.runs > 0 ? ending.abort() : (isLate = true)), time);

  const onRun = (run: number, failure: Failure | undefined): boolean => {
    tally.runs++;
    if (failure?.check === 'noThrow' && !search.invariants.includes('noThrow')) {
      tally.abandoned++;
      tally.thrown ??= `run ${run} is not judged: ${failure.seen}`;
    } else if (failure) {
      const count = (tally.byInvariant.get(failure.check) ?? 0) + 1;
      tally.byInvariant.set(failure.check, count);
      if (++tally.failed <= MAX_LISTED) tally.failedRuns.push(run);
      if (count <= flags.shrink) tally.toShrink.push({ run, failure });
    }
    progress.update(tally.runs, tally.failed);
    // However short the time, one run is made: with none, nothing could be said to have passed.
    return !isLate && (keepGoing || tally.failed === 0);
  };
  try {
    await sweep(search, { shard, turns, jobs, signal: ending.signal, onRun });
  } finally {
    clearTimeout(timer);
    progress.stop();
  }
  return { ...tally, tookMs: Math.round(progress.elapsedMs) };
}

function summaryOf(
  { runs, failed, abandoned, tookMs, byInvariant }: Omit<Tally, 'toShrink'>,
  interrupted: boolean,
): string {
  const kinds = [...byInvariant].map(([check, count]) => `${check} ${count}`).join(', ');
  return [
    `${plural(runs, 'run')} in ${formatDuration(tookMs)}${interrupted ? ', then interrupted' : ''}: `,
    runs > 0 && abandoned === runs
      ? 'no verdict'
      : failed === 0
        ? 'no failure'
        : `${failed} failed (${kinds})`,
    abandoned > 0 ? `; ${abandoned} not judged, as a node threw` : '',
  ].join('');
}

function describeFinding(finding: Finding): string {
  const { invariant, run, file, faults, faultsDrawn, expected, seen, alike } = finding;
  const others = alike.length > 0 ? `, as does run ${alike.join(', ')} in the same way` : '';
  return [
    `run ${run} fails "${invariant}"${others}; ${plural(faults.length, 'fault')} of ${faultsDrawn} left`,
    ...faults.map((fault) => `  fault:    ${fault}`),
    `  expected: ${expected}`,
    ...`  seen:     ${seen}`.split('\n'),
    `  ${describeSureness(finding)}`,
    ...(file === STANDARD_OUTPUT ? [] : [`  written to ${file}, for "catenet run"`]),
  ]
    .map(printable)
    .join('\n');
}
