import { parse } from 'yaml';
import { InputError } from '../../../orchestrator/base/errors';
import { importTopology } from '../../../orchestrator/import/import';

/** `file` is the printed text as an ordinary YAML reader sees it. */
export function imported(text, options?) {
  const result = importTopology(text, 'in.txt', options);
  return { ...result, file: parse(result.text) };
}

export function refusal(text, name = 'in.txt') {
  try {
    importTopology(text, name);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('it was imported');
}

/** Each net's nodes. */
export const membersOf = ({ nets }) =>
  Object.fromEntries([...nets].map(([name, { members }]) => [name, [...members.keys()]]));

/** Nodes are GML text after the id; edges are pairs of indices. */
export const gml = (nodes, edges) =>
  `graph [\n${nodes.map((node, id) => `node [ id ${id} ${node} ]\n`).join('')}${edges
    .map(([source, target]) => `edge [ source ${source} target ${target} ]\n`)
    .join('')}]\n`;

export const chain = (count) => Array.from({ length: count - 1 }, (_, at) => [at, at + 1]);

export const graphml = (body, keys = '') =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns:y="y">${keys}<graph>\n${body}\n</graph></graphml>\n`;

/**
 * The number of gateways between `start` and each net that it reaches, computed only from the printed file.
 */
export function distancesFrom({ gateways }, start) {
  const netsOf = ({ nets }) => (Array.isArray(nets) ? nets : Object.keys(nets));
  const all = Object.values(gateways).map(netsOf);
  const distances = new Map(netsOf(gateways[start]).map((net) => [net, 0]));
  for (const [net, distance] of distances)
    for (const far of all.filter((nets) => nets.includes(net)).flat())
      if (!distances.has(far)) distances.set(far, distance + 1);
  return distances;
}
