import stringWidth from 'string-width';
import textTable from 'text-table';

/** `stringWidth` is slow, and the routes of a large lab have millions of cells. Plain ASCII does not need it. */
const displayWidth = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/**
 * A table without borders, which grep and awk can read. `rightAligned` lists the indexes of the columns with
 * numbers.
 */
export function table(
  head: readonly string[],
  rows: readonly string[][],
  rightAligned: readonly number[] = [],
): string {
  const align = head.map((_, column) => (rightAligned.includes(column) ? 'r' : 'l'));
  return `${textTable([[...head], ...rows], { align, stringLength: displayWidth })}\n`;
}

const collator = new Intl.Collator('en', { numeric: true });

/** Sorts entries by name in natural order, so that g2 comes before g10. */
export function sorted<T>(entries: Iterable<readonly [string, T]>): Map<string, T> {
  return new Map([...entries].sort(([a], [b]) => collator.compare(a, b)));
}
