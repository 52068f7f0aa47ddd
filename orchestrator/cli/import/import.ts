import { importTopology, type ImportOptions } from '../../import/import';
import { readText } from '../../input/text';
import { checkOutput, note, STANDARD_OUTPUT } from '../io';
import { deliver } from './deliver';

export type ImportFlags = ImportOptions & { readonly output?: string };

export function importFile(file: string, { output = STANDARD_OUTPUT, ...options }: ImportFlags): number {
  checkOutput('-o', output, [file]);
  const imported = importTopology(readText(file), file, options);
  for (const text of imported.notes) note(text);
  return deliver(imported, output);
}
