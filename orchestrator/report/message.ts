// Formats a decoded HMP or XNET message for the terminal.
import { table } from './table';

type Scalar = string | number | null;
/** The fields of a message, by name. Each field is a single value or a table. */
export type Message = Readonly<Record<string, Scalar | readonly Readonly<Record<string, Scalar>>[]>>;

const formatValue = (value: Scalar): string => (value === null || value === '' ? '-' : String(value));

/** Prints one line for each single value, and then the tables. */
export function describeMessage(message: Message): string {
  const lines: string[] = [];
  const tables: string[] = [];
  for (const [name, value] of Object.entries(message)) {
    if (value === null || typeof value !== 'object') {
      lines.push(`${name}: ${formatValue(value)}\n`);
    } else if (value[0] === undefined) {
      tables.push(`no ${name}\n`);
    } else {
      const numericColumns = Object.values(value[0]).flatMap((cell, column) =>
        typeof cell === 'number' ? column : [],
      );
      tables.push(
        table(
          Object.keys(value[0]),
          value.map((row) => Object.values(row).map(formatValue)),
          numericColumns,
        ),
      );
    }
  }
  return [lines.join(''), ...tables].filter(Boolean).join('\n');
}
