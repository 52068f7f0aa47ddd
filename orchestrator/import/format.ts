import { extname } from 'node:path';
import { ENTRY_START } from './host-table';
import type { ImportedFile } from './imported-file';

export type Format = 'gml' | 'graphml' | 'containerlab' | 'host-table';

/** In the order in which they are tried. */
const SIGNATURES: readonly (readonly [Format, RegExp])[] = [
  ['graphml', /^\s*</],
  ['containerlab', /^["']?(topology|gateways)["']?[ \t]*:/m],
  ['gml', /\bgraph\s*\[/i],
  ['host-table', ENTRY_START],
  ['containerlab', /^\s*\{/],
  ['host-table', /^\s*;/],
];

const EXTENSIONS = new Map<string, Format>([
  ['.gml', 'gml'],
  ['.yml', 'containerlab'],
  ['.yaml', 'containerlab'],
]);

/** The content decides. The extension is used only for a broken file, to choose the reader that reports the error. */
export function formatOf(input: ImportedFile): Format {
  if (input.text.trim() === '') input.fail(0, 'the file is empty');
  return (
    SIGNATURES.find(([, signature]) => signature.test(input.text))?.[0] ??
    EXTENSIONS.get(extname(input.file).toLowerCase()) ??
    input.fail(0, 'this is not GML, GraphML, a containerlab topology or an RFC 810 host table')
  );
}
