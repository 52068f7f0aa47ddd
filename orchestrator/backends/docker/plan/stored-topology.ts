// A running lab stores its resolved topology as JSON, so that later commands can read it.
//
// The JSON is in the environment of the monitor's container. That works for a lab that Compose starts too, it survives a
// restart of Redis, and Compose recreates the container when the topology changes. After a reset, the topology in the
// lab's setup in Redis takes its place.
import type { Setup } from '../../../../node/platform/redis/setup';
import type { Address } from '../../../../node/wire/address';
import { classfulPrefixOf } from '../../../../node/wire/classful';
import {
  lookUp,
  type Attachment,
  type Gateway,
  type Host,
  type Net,
  type Program,
  type Topology,
  type TopologyNode,
} from '../../../topology/common/topology';

/**
 * Users keep compose files that contain this JSON. Increase the number when a change of `Topology` makes the stored
 * values wrong or incomplete. A lab with another number is then read as if it had stored no topology.
 */
const FORMAT = 1;
/** Linux limits an environment variable to 128 KiB, so the JSON is split into CATENET_TOPOLOGY_0, _1, and so on. */
const VARIABLE_PREFIX = 'CATENET_TOPOLOGY_';
const CHARACTERS_PER_VARIABLE = 100_000;

/** The first release stored no prefix lengths, because all its nets were classful. */
interface StoredNet extends Omit<Net, 'members' | 'prefixLength'> {
  readonly prefixLength?: number;
  readonly members: readonly (readonly [node: string, address: Address])[];
}

interface StoredNodeBase {
  readonly nets: readonly string[];
  /** In the order of `nets`. Absent if no attachment has a cost or a device. */
  readonly attachmentSettings?: readonly Pick<Attachment, 'cost' | 'device'>[];
  readonly program?: Pick<Program, 'image' | 'setup' | 'ready' | 'after'>;
}

interface StoredGateway
  extends StoredNodeBase, Omit<Gateway, 'attachments' | 'neighbors' | 'refuse' | 'plugin' | 'program'> {
  readonly neighbors?: readonly string[];
  readonly refuse: readonly string[];
}

interface StoredHost extends StoredNodeBase, Omit<Host, 'attachments' | 'program'> {}

/**
 * It leaves out the code of plug-ins, the text of routers' configurations, and the commands, environments and files of
 * programs. They can be large, the containers that need them have them already, and no command reads them.
 */
export interface StoredTopology extends Pick<Topology, 'name' | 'hmpPassword'> {
  readonly format: number;
  readonly nets: readonly StoredNet[];
  readonly nodes: readonly (StoredGateway | StoredHost)[];
}

/** The setup that a reset stores in Redis. The monitor stores the extra property without reading it. */
export interface LabSetup extends Setup {
  readonly resolvedTopology?: StoredTopology;
}

export const toStoredTopology = ({ name, hmpPassword, nets, nodes }: Topology): StoredTopology => ({
  format: FORMAT,
  name,
  hmpPassword,
  nets: [...nets.values()].map((net) => ({ ...net, members: [...net.members] })),
  nodes: [...nodes.values()].map(toStoredNode),
});

function toStoredNode(node: TopologyNode): StoredGateway | StoredHost {
  const settings = node.attachments.map(({ cost, device }) => ({ cost, device }));
  const hasSettings = settings.some(({ cost, device }) => (cost ?? device) !== undefined);
  // JSON leaves out the properties that are undefined.
  const changes = {
    nets: node.attachments.map(({ net }) => net.name),
    attachmentSettings: hasSettings ? settings : undefined,
    attachments: undefined,
    plugin: undefined,
    program: node.program && toStoredProgram(node.program),
  };
  if (node.kind === 'host') return { ...node, ...changes };
  const { router, neighbors, refuse } = node;
  return {
    ...node,
    ...changes,
    router: router?.config ? { ...router, config: { ...router.config, text: '' } } : router,
    neighbors: neighbors && [...neighbors],
    refuse: [...refuse],
  };
}

const toStoredProgram = ({ image, setup, ready, after }: Program): StoredHost['program'] => ({
  image,
  setup,
  ready,
  after,
});

/** Undefined if the topology was stored in another format. */
export function fromStoredTopology(stored: StoredTopology): Topology | undefined {
  if (stored.format !== FORMAT) return undefined;
  const nets = new Map(
    stored.nets.map((net): [string, Net] => [
      net.name,
      { ...classfulPrefixOf(net.number), ...net, members: new Map(net.members) },
    ]),
  );
  const nodes = new Map(stored.nodes.map((node) => [node.name, fromStoredNode(node, nets)]));
  const gateways = new Map(
    [...nodes].filter((entry): entry is [string, Gateway] => entry[1].kind === 'gateway'),
  );
  return { name: stored.name, hmpPassword: stored.hmpPassword, nets, nodes, gateways, notes: [] };
}

function fromStoredNode(
  { nets: netNames, attachmentSettings, ...node }: StoredGateway | StoredHost,
  nets: Topology['nets'],
): TopologyNode {
  const [first, ...others] = netNames.map((name, index): Attachment => {
    const net = lookUp(nets, name);
    return { net, address: lookUp(net.members, node.name), ...attachmentSettings?.[index] };
  });
  if (first === undefined) throw new Error(`the stored node ${node.name} is on no net`);
  const program = node.program && { ...node.program, env: new Map<string, string>() };
  if (node.kind === 'host') return { ...node, attachments: [first], program };
  const neighbors = node.neighbors && new Set(node.neighbors);
  return { ...node, attachments: [first, ...others], program, neighbors, refuse: new Set(node.refuse) };
}

/** The environment variables that store the topology. */
export function topologyVariables(topology: Topology): Record<string, string> {
  // With only ASCII characters, the text can be split anywhere, and its length is its size in bytes.
  const json = JSON.stringify(toStoredTopology(topology)).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const variables: Record<string, string> = {};
  for (let index = 0; index * CHARACTERS_PER_VARIABLE < json.length; index++) {
    const start = index * CHARACTERS_PER_VARIABLE;
    variables[VARIABLE_PREFIX + index] = json.slice(start, start + CHARACTERS_PER_VARIABLE);
  }
  return variables;
}

/** The reverse of `topologyVariables`. Undefined if the environment has no topology. */
export function readTopologyVariables(environment: ReadonlyMap<string, string>): StoredTopology | undefined {
  let json = '';
  for (let index = 0; environment.has(VARIABLE_PREFIX + index); index++)
    json += lookUp(environment, VARIABLE_PREFIX + index);
  return json === '' ? undefined : (JSON.parse(json) as StoredTopology);
}
