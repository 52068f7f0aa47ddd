// A comparison of protocols, as a table and as CSV.
import { FIGURES, labelOf, type Convergence, type Spread, type Summary } from '../compare/summary';
import { printable } from './failure';
import { table } from './table';

const seconds = ({ mean }: Spread): string => `${(mean / 1000).toFixed(2)}s`;
const whole = ({ mean }: Spread): string => mean.toFixed(0);

function describeConvergence(change: Convergence | undefined): string {
  if (change === undefined) return '-';
  const { convergeMs, times, unconverged } = change;
  if (convergeMs === null) return 'never';
  return seconds(convergeMs) + (unconverged > 0 ? ` (${times - unconverged}/${times})` : '');
}

/** A column a protocol, of means. */
export function comparisonTable(summaries: readonly Summary[]): string {
  const row = (label: string, cell: (summary: Summary) => string): string[] => [
    label,
    ...summaries.map(cell),
  ];
  const labels = new Set(summaries.flatMap(({ changes }) => changes.map(labelOf)));
  const rows = [
    ...[...labels].map((label) =>
      row(`converged after ${label}`, ({ changes }) =>
        describeConvergence(changes.find((change) => labelOf(change) === label)),
      ),
    ),
    row('routing updates', ({ updates }) => whole(updates)),
    row('routing messages', ({ messages }) => whole(messages)),
    row('routing bytes', ({ bytes }) => whole(bytes)),
    row('datagrams sent', ({ sent }) => whole(sent)),
    row('datagrams lost', ({ lost }) => whole(lost)),
    row('time looping', ({ loopingMs }) => seconds(loopingMs)),
    row('length of the run', ({ durationMs }) => seconds(durationMs)),
    row('runs in which a step failed', ({ failedRuns, runs }) => `${failedRuns}/${runs.length}`),
  ];
  const head = ['MEAN', ...summaries.map(({ protocol }) => printable(protocol))];
  return table(
    head,
    rows,
    summaries.map((_, index) => index + 1),
  );
}

/** RFC 4180. A cell that a spreadsheet would take for a formula is marked as text. */
function csvCell(value: string | number | null | undefined): string {
  const text = typeof value === 'string' ? value.replace(/^[=+@\t\r-]/, "'$&") : String(value ?? '');
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A line for each figure of each run. */
export function comparisonCsv(summaries: readonly Summary[]): string {
  const rows = summaries.flatMap(({ protocol, runs }) =>
    runs.flatMap((run) => [
      ...run.changes.map(({ line, text, convergeMs }) => [
        protocol,
        run.seed,
        'convergeMs',
        line,
        text,
        convergeMs,
      ]),
      ...FIGURES.map((name) => [protocol, run.seed, name, null, null, run[name]]),
      [protocol, run.seed, 'failedSteps', null, null, run.failed.length],
    ]),
  );
  return [['protocol', 'seed', 'figure', 'line', 'after', 'value'], ...rows]
    .map((cells) => `${cells.map(csvCell).join(',')}\n`)
    .join('');
}
