// Writes the reports of a command line that was refused before its command started.
import { parseArgs } from 'node:util';
import { STANDARD_OUTPUT } from './io';
import { REPORT_FORMATS, ReportFiles, type ReportFormat } from './report-files';

const FORMATS_BY_COMMAND = new Map<string | undefined, readonly ReportFormat[]>([
  ['run', REPORT_FORMATS],
  ['compare', ['html']],
]);

/** Commander stops at the first mistake, so the report flags are looked for again, and all others are passed over. */
export async function reportUsageError(args: string[], error: unknown): Promise<void> {
  const formats = FORMATS_BY_COMMAND.get(args.find((arg) => !arg.startsWith('-')));
  if (formats === undefined) return;
  const options = Object.fromEntries(formats.map((format) => [format, { type: 'string' } as const]));
  const { values, positionals } = parseArgs({ args, options, strict: false });
  const names = formats.flatMap((format) => {
    const file = values[format];
    // In `--json --seed 1`, the file's name was forgotten.
    const isNamed = typeof file === 'string' && (file === STANDARD_OUTPUT || !file.startsWith('-'));
    return isNamed ? [[format, file] as const] : [];
  });
  (await ReportFiles.open(Object.fromEntries(names), positionals)).fail(error);
}
