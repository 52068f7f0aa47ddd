// Writes the reports of a command line that was refused before its command started.
import { parseArgs } from 'node:util';
import { STANDARD_OUTPUT } from '../app/common/output-files';
import { REPORT_FORMATS, writeErrorReports, type ReportFormat } from '../app/common/report-files';
import { COMMAND_LINE } from './common/caller';

const FORMATS_BY_COMMAND = new Map<string | undefined, readonly ReportFormat[]>([
  ['run', REPORT_FORMATS],
  ['compare', ['html']],
]);

/** Commander stops at the first mistake, so this parses the arguments again and ignores all but the report flags. */
export async function reportUsageError(args: string[], error: unknown): Promise<void> {
  const formats = FORMATS_BY_COMMAND.get(args.find((arg) => !arg.startsWith('-')));
  if (formats === undefined) return;
  const options = Object.fromEntries(formats.map((format) => [format, { type: 'string' } as const]));
  const { values, positionals } = parseArgs({ args, options, strict: false });
  const names = formats.flatMap((format) => {
    const file = values[format];
    // In `--json --seed 1`, the user forgot the file's name, and `--seed` is not a file.
    const isNamed = typeof file === 'string' && (file === STANDARD_OUTPUT || !file.startsWith('-'));
    return isNamed ? [[format, file] as const] : [];
  });
  await writeErrorReports(Object.fromEntries(names), positionals, error, COMMAND_LINE);
}
