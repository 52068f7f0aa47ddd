import { parse } from 'node:path';
import { readContainerlab } from './containerlab';
import { withHosts, type TopologyDraft } from './draft';
import { formatOf } from './format';
import { readGml } from './gml';
import { sketchGraph } from './graph';
import { readGraphml } from './graphml';
import { readHostTable } from './host-table';
import { slug } from './names';
import { Origin } from './origin';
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
  const origin = new Origin(file, text);
  const sketch = sketchOf(origin, options);
  const written = writeTopology(options.hosts ? withHosts(sketch) : sketch, (cause) =>
    origin.fail(0, `this cannot be a catenet: ${cause}`),
  );
  return { ...written, notes: origin.notes };
}

function sketchOf(origin: Origin, { delays = false, allRouting = false }: ImportOptions): TopologyDraft {
  const format = formatOf(origin);
  const stem = slug(parse(origin.file).name.replace(/\.clab$/i, '')) || 'catenet';
  if (format === 'host-table') {
    if (delays) origin.note('no delays: a host table has no coordinates');
    return { name: stem, ...readHostTable(origin, allRouting) };
  }
  const graph = GRAPH_READERS[format](origin);
  return { name: slug(graph.title ?? '') || stem, ...sketchGraph(graph, origin, delays) };
}
