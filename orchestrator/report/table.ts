import stringWidth from 'string-width';
import textTable from 'text-table';

/** Plain columns, which grep and awk can read. `right` lists those that hold numbers. */
export function table(
  head: readonly string[],
  rows: readonly string[][],
  right: readonly number[] = [],
): string {
  const align = head.map((_, column) => (right.includes(column) ? 'r' : 'l'));
  return `${textTable([[...head], ...rows], { align, stringLength: (text) => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text)) })}\n`;
}

const collator = new Intl.Collator('en', { numeric: true });

/** A table's entries by name, with g2 before g10. */
export function sorted<T>(entries: Iterable<readonly [string, T]>): Map<string, T> {
  return new Map([...entries].sort(([a], [b]) => collator.compare(a, b)));
}
