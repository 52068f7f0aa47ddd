// The list of node kinds.
import { quote } from '../../base/wording';
import type { Topology, TopologyNode } from '../common/topology';
import type { Choices } from '../routing/software';
import { CENTER } from './center';
import { GATEWAY } from './gateway';
import { HOST } from './host';
import type { NodeKind, RequiredCapability, Section } from './kind';
import { LINUX_HOST } from './linux';
import { ROUTER } from './router';

/** A node is of the first kind that matches it, so each section's default kind comes last. */
export const NODE_KINDS: readonly NodeKind[] = [CENTER, LINUX_HOST, HOST, ROUTER, GATEWAY];

export function kindOf(node: TopologyNode): NodeKind {
  const kind = NODE_KINDS.find((each) => each.matchesNode(node));
  if (kind === undefined) throw new Error(`node ${quote(node.name)} is of no known kind`);
  return kind;
}

export function kindOfEntry(section: Section, entry: object, choices: Choices): NodeKind {
  const kind = NODE_KINDS.find((each) => each.section === section && each.matchesEntry(entry, choices));
  if (kind === undefined) throw new Error(`${quote(section)} has no default kind`);
  return kind;
}

export interface NodeRequirement {
  readonly capability: RequiredCapability;
  /** Names the node that needs it, as in `host "h" is a real Linux`. */
  readonly reason: string;
}

/** The capabilities that a lab needs to run this topology, each with the first node that needs it. */
export function requirementsOf({ nodes }: Topology): NodeRequirement[] {
  const reasons = new Map<RequiredCapability, string>();
  for (const node of nodes.values()) {
    const { requires, description } = kindOf(node);
    for (const capability of requires) {
      if (!reasons.has(capability))
        reasons.set(capability, `${node.kind} ${quote(node.name)} is ${description}`);
    }
  }
  return [...reasons].map(([capability, reason]) => ({ capability, reason }));
}

/** Every counter that the node can have. */
export const counterNames = (topology: Topology, node: TopologyNode): string[] =>
  kindOf(node).counterNames(topology, node);
