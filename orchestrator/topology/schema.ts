// The schema of a topology file. The keys of the nodes come from kinds/, and those of the protocols from protocols/.
import type { z } from 'zod';
import { either, fields, integer, listOf, name, named } from '../input/schema';
import { APPEARANCE_KEYS, NET_KEYS, type NetEntry } from './common/fields';
import { NODE_KINDS } from './kinds';
import { CENTER_KEYS } from './kinds/center';
import type { Section } from './kinds/kind';
import { ROUTING_KEYS } from './routing/keys';

function nodesIn(section: Section): z.ZodType<Map<string, object>> {
  const kinds = NODE_KINDS.filter((kind) => kind.section === section);
  const keys = Object.fromEntries(kinds.flatMap((kind) => Object.entries(kind.keys)));
  return named(fields({ ...keys, ...APPEARANCE_KEYS }));
}

const MISPLACED = 'belongs under "defaults", or on a gateway';

export const TOPOLOGY = fields(
  {
    name: name
      .optional()
      .describe("The lab's name. By default the file's name, or the folder's for a topology.yaml."),
    defaults: fields(ROUTING_KEYS)
      .optional()
      .describe('Routing keys for every gateway that does not set its own.'),
    hmpPassword: integer(0, 0xffff).optional().describe("Replaces HMP's default password."),
    nets: either<string[] | Map<string, NetEntry>>('a map of nets, or a list of names', {
      list: listOf(name),
      map: named(fields(NET_KEYS)),
    }).describe('The nets: a map from name to settings, or a list of names.'),
    gateways: nodesIn('gateways').describe('The gateways, by name.'),
    hosts: nodesIn('hosts').optional().describe('The hosts, by name.'),
    monitor: fields({ ...CENTER_KEYS, ...APPEARANCE_KEYS })
      .optional()
      .describe('Adds an operations center: a host that polls every gateway by HMP across the catenet.'),
  },
  Object.fromEntries(Object.keys(ROUTING_KEYS).map((key) => [key, MISPLACED])),
);
export type TopologyEntry = z.output<typeof TOPOLOGY>;
