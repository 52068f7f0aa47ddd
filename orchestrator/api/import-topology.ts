import { parse } from 'yaml';
import { checkOutput, writeOutputFile } from '../app/common/output-files';
import { importFile } from '../app/import';
import { InputError } from '../base/errors';
import { boolean, fields } from '../input/schema';
import { OUTPUT_PATH, readDataOptions, urlToPath } from './arguments';
import type { Topology } from './shapes';
import type * as Api from './types';

const OPTIONS = fields({
  hosts: boolean.optional(),
  delays: boolean.optional(),
  allRouting: boolean.optional(),
  output: OUTPUT_PATH.optional(),
});

export function importTopology(file: unknown, given: Api.ImportOptions = {}): Api.ImportResult {
  const { output, ...options } = readDataOptions(given, OPTIONS);
  const path = urlToPath(file);
  if (typeof path !== 'string') throw new InputError('file: expected a path or a file URL');
  if (output !== undefined) checkOutput('options.output', output, [path]);
  const { text, notes } = importFile(path, options);
  if (output !== undefined) writeOutputFile(output, text);
  return { yaml: text, topology: parse(text) as Topology, notes };
}
