// The output formats of `catenet counters`.
import { toJson } from './json';
import { table } from './table';

/** Counts or rates, by the node's name, and then by the counter's name. */
export type Readings = ReadonlyMap<string, ReadonlyMap<string, bigint | number>>;
/** The name of the column that has the numbers. */
type Column = 'value' | 'rate';

const rowsOf = (values: Readings, format: (value: bigint | number) => string = String): string[][] =>
  [...values].flatMap(([node, counters]) =>
    [...counters].map(([name, value]) => [node, name, format(value)]),
  );

export const countersTable = (values: Readings, column: Column = 'value'): string =>
  table(
    ['NODE', 'COUNTER', column === 'rate' ? 'RATE/S' : 'VALUE'],
    rowsOf(values, (value) => (typeof value === 'number' ? value.toFixed(2) : String(value))),
    [2],
  );

/** JSON on a single line, so that repeated output forms a JSON Lines stream. */
export const countersJsonLine = (values: Readings): string => `${toJson(values).replace(/\n */g, '')}\n`;

/**
 * No name can contain a comma, a quote or a line break, so nothing needs quoting. If the time `at` is given, it is
 * the first column.
 */
export function countersCsv(
  values: Readings,
  { at, head = true, column = 'value' }: { at?: string; head?: boolean; column?: Column } = {},
): string {
  const lines = rowsOf(values).map((row) => [...(at === undefined ? [] : [at]), ...row].join(','));
  const heading = `${at === undefined ? '' : 'time,'}node,counter,${column}`;
  return [...(head ? [heading] : []), ...lines, ''].join('\n');
}
