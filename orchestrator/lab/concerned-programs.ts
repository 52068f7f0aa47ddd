// Chooses the programs whose last lines are shown with a failure.
import { formatAddress } from '../../node/wire/address';
import { EnvironmentError } from '../base/errors';
import { nodesWithKernel, type Topology, type TopologyNode } from '../topology/common/topology';
import type { Lab } from './lab';
import type { ProgramLines } from './last-lines';

export const MAX_SHOWN_PROGRAMS = 5;

/** A dotted address, or a word that can be a node's name. */
const WORD = /\d+(?:\.\d+){3}|[\p{L}\p{M}\p{N}_-]+/gu;

/** `subject` is what has failed, such as a step's action. Its texts may name nodes. `seen` is what was wrong. */
export async function readConcernedPrograms(
  lab: Lab,
  topology: Topology,
  subject: object,
  seen = '',
): Promise<ProgramLines[]> {
  if (lab.lastLines === undefined) return [];
  const nodes = nodesWithKernel(topology);
  // An engine that fails now must not hide the verdict.
  const all = await lab
    .lastLines(nodes.filter(({ program }) => program).map(({ name }) => name))
    .catch((error: unknown) => {
      if (error instanceof EnvironmentError) return [];
      throw error;
    });
  // A step such as `converged` names no router, but its failure does.
  const routers = nodesNamedIn(seen, nodes).flatMap(({ kind, name }) => (kind === 'gateway' ? name : []));
  return concernedPrograms({ ...subject, routers }, nodes, all);
}

/**
 * In this order: the nodes that the step names, the programs that have ended with an error, the hosts that the named
 * hosts' programs name, and the other programs that have ended. If none of the named hosts has printed anything, they are
 * taken to be clients of a server that the step does not name, so the other programs follow.
 */
export function concernedPrograms(
  subject: object,
  nodes: readonly TopologyNode[],
  all: readonly ProgramLines[],
): ProgramLines[] {
  const linesOf = (some: readonly TopologyNode[]): ProgramLines[] =>
    some.flatMap(({ name }) => all.filter(({ host }) => host === name));
  const hasPrinted = ({ lines }: ProgramLines): boolean => lines !== null && lines.length > 0;
  const isInformative = (program: ProgramLines): boolean =>
    hasPrinted(program) || program.state !== 'running';

  // `node` comes first, so that the step's own node does.
  const named = nodesNamedIn(['node' in subject && subject.node, subject], nodes);
  const hosts = named.filter(({ kind }) => kind === 'host');
  const peers = nodesNamedIn(
    hosts.map(({ program }) => program),
    nodes,
  );
  const isServerUnknown = hosts.length > 0 && !linesOf(hosts).some(hasPrinted);
  const chosen = new Set([
    ...linesOf(named).filter(isInformative),
    ...all.filter(({ exit }) => exit !== null && exit !== 0),
    ...linesOf(peers).filter(isInformative),
    ...all.filter(({ exit }) => exit === 0),
    ...(isServerUnknown ? all.filter(hasPrinted) : []),
  ]);
  return [...chosen].slice(0, MAX_SHOWN_PROGRAMS);
}

/** The nodes whose name or address is a word of some text in `value`, in the order of those words. */
function nodesNamedIn(value: unknown, nodes: readonly TopologyNode[]): TopologyNode[] {
  const byWord = new Map(
    nodes.flatMap((node) =>
      [node.name, ...node.attachments.map(({ address }) => formatAddress(address))].map(
        (word) => [word, node] as const,
      ),
    ),
  );
  const words = textsIn(value).flatMap((text) => text.normalize().match(WORD) ?? []);
  return [...new Set(words.flatMap((word) => byWord.get(word) ?? []))];
}

export function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return [];
  return (value instanceof Map ? [...value.values()] : Object.values(value)).flatMap(textsIn);
}
