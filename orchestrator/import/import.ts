import { parse } from 'node:path';
import { readContainerlab } from './containerlab';
import { withHosts, type TopologyDraft } from './draft';
import { formatOf } from './format';
import { readGml } from './gml';
import { draftFromGraph } from './graph';
import { readGraphml } from './graphml';
import { readHostTable } from './host-table';
import { slug } from './names';
import { ImportedFile } from './imported-file';
import { writeTopology, type Written } from './write';

export interface ImportOptions {
  readonly hosts?: boolean;
  readonly delays?: boolean;
  readonly allRouting?: boolean;
}

const GRAPH_READERS = { gml: readGml, graphml: readGraphml, containerlab: readContainerlab };

/** The topology that a file's text describes. `file` is only its name. */
export function importTopology(
  text: string,
  file: string,
  options: ImportOptions = {},
): Written & { notes: readonly string[] } {
  const input = new ImportedFile(file, text);
  const draft = readDraft(input, options);
  const written = writeTopology(options.hosts ? withHosts(draft) : draft, (cause) =>
    input.fail(0, `this cannot be a catenet: ${cause}`),
  );
  return { ...written, notes: input.notes };
}

function readDraft(
  input: ImportedFile,
  { delays = false, allRouting = false }: ImportOptions,
): TopologyDraft {
  const format = formatOf(input);
  const stem = slug(parse(input.file).name.replace(/\.clab$/i, '')) || 'catenet';
  if (format === 'host-table') {
    if (delays) input.note('no delays: a host table has no coordinates');
    return { name: stem, ...readHostTable(input, allRouting) };
  }
  const graph = GRAPH_READERS[format](input);
  return { name: slug(graph.title ?? '') || stem, ...draftFromGraph(graph, input, delays) };
}
