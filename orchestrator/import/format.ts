import { extname } from 'node:path';
import { ENTRY_START } from './host-table';
import type { Origin } from './origin';

export type Format = 'gml' | 'graphml' | 'containerlab' | 'host-table';

/** In the order in which they are tried. */
const SIGNS: readonly (readonly [Format, RegExp])[] = [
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

/** By the content. The file's name only decides whose error a broken file gets. */
export function formatOf(origin: Origin): Format {
  if (origin.text.trim() === '') origin.fail(0, 'the file is empty');
  return (
    SIGNS.find(([, sign]) => sign.test(origin.text))?.[0] ??
    EXTENSIONS.get(extname(origin.file).toLowerCase()) ??
    origin.fail(0, 'this is not GML, GraphML, a containerlab topology or an RFC 810 host table')
  );
}
