// `NAME.program` names the program of a node, as opposed to the whole node. No name has a dot, so the two never collide.
import { PROGRAM_SUFFIX } from '../../input/schema';
import type { TopologyNode } from './topology';

export const hasProgram = (node: TopologyNode | undefined): boolean =>
  node !== undefined && 'program' in node && node.program !== undefined;

export const programTarget = (node: string): string => node + PROGRAM_SUFFIX;

export const isProgramTarget = (target: string): boolean => target.endsWith(PROGRAM_SUFFIX);

/** The node that the target names, or whose program it names. */
export const nodeOfTarget = (target: string): string =>
  isProgramTarget(target) ? target.slice(0, -PROGRAM_SUFFIX.length) : target;

/** The nodes whose programs are among the targets. */
export const nodesOfPrograms = (targets: readonly string[]): string[] =>
  targets.filter(isProgramTarget).map(nodeOfTarget);

/** The targets, and the program of each whole node among them. */
export const withPrograms = (targets: readonly string[]): string[] => [
  ...new Set([...targets, ...targets.map((target) => programTarget(nodeOfTarget(target)))]),
];
