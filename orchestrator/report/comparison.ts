// Formats a comparison of protocols as a table and as CSV.
import { printable } from '../base/wording';
import { FIGURES, labelOf, type Convergence, type Spread, type Summary } from '../compare/summary';
import type { Figure } from '../recording/model';
import { table } from './table';

type Cell = Figure['cells'][number];

const seconds = (spread: Spread): Cell => ({ text: `${(spread.mean / 1000).toFixed(2)}s`, spread });
const integer = (spread: Spread): Cell => ({ text: spread.mean.toFixed(0), spread });

function describeConvergence(change: Convergence | undefined): Cell {
  if (change === undefined) return { text: '-' };
  const { convergeMs, times, unconverged } = change;
  if (convergeMs === null) return { text: 'never' };
  const convergedFraction = unconverged > 0 ? ` (${times - unconverged}/${times})` : '';
  return { text: seconds(convergeMs).text + convergedFraction, spread: convergeMs };
}

export function comparisonFigures(summaries: readonly Summary[]): Figure[] {
  const row = (label: string, cell: (summary: Summary) => Cell): Figure => ({
    label,
    cells: summaries.map(cell),
  });
  const labels = new Set(summaries.flatMap(({ changes }) => changes.map(labelOf)));
  return [
    ...[...labels].map((label) =>
      row(`converged after ${label}`, ({ changes }) =>
        describeConvergence(changes.find((change) => labelOf(change) === label)),
      ),
    ),
    row('routing updates', ({ updates }) => integer(updates)),
    row('routing messages', ({ messages }) => integer(messages)),
    row('routing bytes', ({ bytes }) => integer(bytes)),
    row('datagrams sent', ({ sent }) => integer(sent)),
    row('datagrams lost', ({ lost }) => integer(lost)),
    row('time looping', ({ loopingMs }) => seconds(loopingMs)),
    row('length of the run', ({ durationMs }) => seconds(durationMs)),
    row('runs in which a step failed', ({ failedRuns, runs }) => ({ text: `${failedRuns}/${runs.length}` })),
  ];
}

/** A table of the mean values, with one column for each protocol. */
export function comparisonTable(summaries: readonly Summary[]): string {
  const rows = comparisonFigures(summaries).map(({ label, cells }) => [
    label,
    ...cells.map(({ text }) => text),
  ]);
  const head = ['MEAN', ...summaries.map(({ protocol }) => printable(protocol))];
  return table(
    head,
    rows,
    summaries.map((_, index) => index + 1),
  );
}

/**
 * Quotes a cell by RFC 4180. If a spreadsheet would treat the cell as a formula, a leading apostrophe marks it as
 * text.
 */
function csvCell(value: string | number | null | undefined): string {
  const text = typeof value === 'string' ? value.replace(/^[=+@\t\r-]/, "'$&") : String(value ?? '');
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line for each figure of each run. */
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
