// `catenet import`.
import { checkOutput, STANDARD_OUTPUT } from '../../app/common/output-files';
import { importFile } from '../../app/import';
import { EXIT } from '../../base/errors';
import type { ImportOptions } from '../../import/import';
import { note } from '../common/io';
import { writeTopology } from './write-topology';

export type ImportFlags = ImportOptions & { readonly output?: string };

export function importCommand(file: string, { output = STANDARD_OUTPUT, ...options }: ImportFlags): number {
  checkOutput('-o', output, [file]);
  const imported = importFile(file, options);
  for (const line of imported.notes) note(line);
  writeTopology(imported, output);
  return EXIT.passed;
}
