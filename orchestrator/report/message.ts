import { table } from './table';

type Plain = string | number | null;
/** Single values and tables, by name. */
export type Message = Readonly<Record<string, Plain | readonly Readonly<Record<string, Plain>>[]>>;

const show = (value: Plain): string => (value === null || value === '' ? '-' : String(value));

/** The single values a line each, then each table. */
export function describeMessage(message: Message): string {
  const lines: string[] = [];
  const tables: string[] = [];
  for (const [name, value] of Object.entries(message)) {
    if (value === null || typeof value !== 'object') {
      lines.push(`${name}: ${show(value)}\n`);
    } else if (value[0] === undefined) {
      tables.push(`no ${name}\n`);
    } else {
      const numeric = Object.values(value[0]).flatMap((cell, column) =>
        typeof cell === 'number' ? column : [],
      );
      tables.push(
        table(
          Object.keys(value[0]),
          value.map((row) => Object.values(row).map(show)),
          numeric,
        ),
      );
    }
  }
  return [lines.join(''), ...tables].filter(Boolean).join('\n');
}
