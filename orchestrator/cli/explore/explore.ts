// `catenet explore`: shows a progress bar, and prints the findings.
import { STANDARD_OUTPUT } from '../../app/common/output-files';
import { explore as runExploration, type ExploreReport } from '../../app/explore/explore';
import { describeRepeatability, type Finding } from '../../app/explore/findings';
import type { ExploreOptions } from '../../app/explore/options';
import { readRequest } from '../../app/explore/request';
import { EXIT, InputError } from '../../base/errors';
import { plural, printable } from '../../base/wording';
import { formatDuration } from '../../input/quantity';
import { toJson } from '../../report/json';
import { COMMAND_LINE } from '../common/caller';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import { ProgressBar } from './progress-bar';

export type ExploreFlags = Omit<ExploreOptions, 'writeScenarios'> & { readonly json?: boolean };

export async function explore(file: string, flags: ExploreFlags): Promise<number> {
  const isStdoutTaken = flags.output === STANDARD_OUTPUT;
  if (isStdoutTaken && flags.json) throw new InputError('--json and "-o -" cannot both have standard output');
  if (isStdoutTaken && flags.keepGoing)
    throw new InputError('--keep-going may write several scenarios, but "-o -" can take only one');
  const request = readRequest(file, { ...flags, writeScenarios: true }, COMMAND_LINE);
  const signal = abortOnSignals();
  const { report } = await runExploration(request, { ...COMMAND_LINE, signal, progress: new ProgressBar() });

  const text = [summaryOf(report), ...report.findings.map(describeFinding)].join('\n\n');
  if (flags.json) print(toJson(report));
  else if (isStdoutTaken) note(text);
  else print(`${text}\n`);
  if (!report.passed) return EXIT.failed;
  signal.throwIfAborted();
  return EXIT.passed;
}

function summaryOf({
  passed,
  runs,
  failed,
  abandoned,
  tookMs,
  byInvariant,
  interrupted,
}: ExploreReport): string {
  const counts = [...byInvariant].map(([check, count]) => `${check} ${count}`).join(', ');
  const withoutFailure = passed ? 'no failure' : 'no verdict';
  return [
    `${plural(runs, 'run')} in ${formatDuration(tookMs)}${interrupted ? ', then interrupted' : ''}: `,
    failed === 0 ? withoutFailure : `${failed} failed (${counts})`,
    abandoned > 0 ? `; ${abandoned} not judged, because a node threw an error` : '',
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
    `  ${describeRepeatability(finding)}`,
    ...(file === STANDARD_OUTPUT ? [] : [`  written to ${file}, for "catenet run"`]),
  ]
    .map(printable)
    .join('\n');
}
