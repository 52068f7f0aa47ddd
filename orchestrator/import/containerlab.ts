// containerlab's topology files: only the nodes and the links are read, and no file that they refer to.
import * as z from 'zod';
import { noSuch, quote } from '../base/wording';
import { nameLike, text } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { parseYaml } from '../input/yaml';
import type { Graph, GraphEdge, GraphNode } from './graph';
import type { ImportedFile } from './imported-file';

/** Endpoints outside the lab, which a link in containerlab's "brief format" can name instead of a node. */
const OUTSIDE = ['host', 'mgmt-net', 'macvlan'];

/** The labels in which containerlab's editor stores a node's position. */
const COORDINATES = {
  x: 'graph-posX',
  y: 'graph-posY',
  latitude: 'graph-geoCoordinateLat',
  longitude: 'graph-geoCoordinateLng',
};

export function readContainerlab(input: ImportedFile): Graph {
  const root = parseYaml(input.text, input.file);
  if (root.has('gateways') || root.has('steps'))
    root.fail(
      `this is already a catenet ${root.has('steps') ? 'scenario' : 'topology'}, and needs no import`,
    );
  const topology = root.at('topology');
  if (!root.has('topology') || !topology.has('nodes'))
    topology.fail('a containerlab file has "nodes" under "topology", and this has none');
  const declared = topology.at('nodes');
  const ids = declared.require(z.map(z.string(), z.unknown(), 'expected a map of nodes'));
  // A `SourceLocation` does not expose its offset, so problems that are found later are reported at the start of the line.
  const offsetOf = ({ line }: SourceLocation): number => input.lines.lineStarts[line - 1] ?? 0;
  const nodes = [...ids.keys()].map((id): GraphNode => ({
    id,
    name: nameLike(id) || 'node',
    offset: offsetOf(declared.at(id).key),
    attributes: coordinatesIn(declared.at(id, 'labels')),
  }));

  const edges: GraphEdge[] = [];
  const externalLinks: string[] = [];
  for (const link of topology.has('links') ? itemsOf(topology.at('links'), 'links') : []) {
    const ends = endsOf(link).map((location) => ({
      location,
      id: nodeOf(location),
      offset: offsetOf(location),
    }));
    for (const { id, location } of ends)
      if (!ids.has(id) && !OUTSIDE.includes(id)) location.fail(noSuch('node', id, ids.keys()));
    const inside = ends.filter(({ id }) => ids.has(id));
    if (inside.length === 2) edges.push({ ends: inside });
    else externalLinks.push(ends.map(({ id }) => id).join(' to '));
  }
  input.noteAll(externalLinks, 'link', (links) => `left out ${links} with no second node in the lab`);
  const { value: title } = root.at('name');
  return { title: typeof title === 'string' ? title : undefined, nodes, edges };
}

function coordinatesIn(labels: SourceLocation): Map<string, string> {
  return new Map(
    Object.entries(COORDINATES).flatMap(([key, label]): [string, string][] => {
      const { value } = labels.at(label);
      return labels.has(label) && typeof value === 'string' ? [[key, value]] : [];
    }),
  );
}

function itemsOf(list: SourceLocation, what: string): SourceLocation[] {
  const { value } = list;
  if (value === '' || value === '~' || value === 'null') return [];
  if (!Array.isArray(value)) list.fail(`expected a list of ${what}`);
  return value.map((_, index) => list.at(index));
}

/** The types `host`, `mgmt-net`, `macvlan`, `vxlan` and `dummy` have a single `endpoint`. */
function endsOf(link: SourceLocation): SourceLocation[] {
  if (link.has('endpoint')) return [link.at('endpoint')];
  if (!link.has('endpoints')) link.fail('a link needs "endpoints", as in endpoints: ["r1:eth1", "r2:eth1"]');
  const ends = itemsOf(link.at('endpoints'), 'endpoints');
  if (ends.length !== 2) link.at('endpoints').fail(`a link has two endpoints, and this has ${ends.length}`);
  return ends;
}

function nodeOf(end: SourceLocation): string {
  if (end.has('node')) return end.at('node').require(text).normalize();
  const { value } = end;
  const expected = 'expected "node:interface", or a map with "node"';
  if (typeof value !== 'string') end.fail(expected);
  if (!value.includes(':')) end.fail(`${expected}; found ${quote(value)}`);
  return value.slice(0, value.indexOf(':')).trim().normalize();
}
