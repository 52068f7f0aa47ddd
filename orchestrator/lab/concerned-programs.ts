// Chooses the programs whose last lines are shown with a failure.
import { formatAddress } from '../../node/wire/address';
import { EnvironmentError } from '../base/errors';
import type { Host, Topology } from '../topology/common/topology';
import { linuxHosts } from '../topology/kinds/linux';
import type { Lab } from './lab';
import type { ProgramLines } from './last-lines';

export const MAX_SHOWN_PROGRAMS = 5;

/** A dotted address, or a word that can be a node's name. */
const WORD = /\d+(?:\.\d+){3}|[\p{L}\p{M}\p{N}_-]+/gu;

/** `subject` is what has failed, such as a step's action. Its texts may name hosts. */
export async function readConcernedPrograms(
  lab: Lab,
  topology: Topology,
  subject: object,
): Promise<ProgramLines[]> {
  if (lab.lastLines === undefined) return [];
  const hosts = linuxHosts(topology);
  // An engine that fails now must not hide the verdict.
  const all = await lab
    .lastLines(hosts.filter(({ program }) => program).map(({ name }) => name))
    .catch((error: unknown) => {
      if (error instanceof EnvironmentError) return [];
      throw error;
    });
  return concernedPrograms(subject, hosts, all);
}

/**
 * In this order: the hosts that the step names, the programs that have ended with an error, the hosts that the named
 * hosts' programs name, and the other programs that have ended. If none of the named hosts has printed anything, they are
 * taken to be clients of a server that the step does not name, so the other programs follow.
 */
export function concernedPrograms(
  subject: object,
  hosts: readonly Host[],
  all: readonly ProgramLines[],
): ProgramLines[] {
  const linesOf = (some: readonly Host[]): ProgramLines[] =>
    some.flatMap(({ name }) => all.filter(({ host }) => host === name));
  const hasPrinted = ({ lines }: ProgramLines): boolean => lines !== null && lines.length > 0;
  const isInformative = (program: ProgramLines): boolean =>
    hasPrinted(program) || program.state !== 'running';

  // `node` comes first, so that the step's own host does.
  const named = hostsNamedIn(['node' in subject && subject.node, subject], hosts);
  const peers = hostsNamedIn(
    named.map(({ program }) => program),
    hosts,
  );
  const isServerUnknown = named.length > 0 && !linesOf(named).some(hasPrinted);
  const chosen = new Set([
    ...linesOf(named).filter(isInformative),
    ...all.filter(({ exit }) => exit !== null && exit !== 0),
    ...linesOf(peers).filter(isInformative),
    ...all.filter(({ exit }) => exit === 0),
    ...(isServerUnknown ? all.filter(hasPrinted) : []),
  ]);
  return [...chosen].slice(0, MAX_SHOWN_PROGRAMS);
}

/** The hosts whose name or address is a word of some text in `value`, in the order of those words. */
function hostsNamedIn(value: unknown, hosts: readonly Host[]): Host[] {
  const byWord = new Map(
    hosts.flatMap((host) =>
      [host.name, formatAddress(host.attachments[0].address)].map((word) => [word, host] as const),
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
