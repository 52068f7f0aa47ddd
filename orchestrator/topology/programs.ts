// Hosts that run real programs, on their container's own kernel.
import * as z from 'zod';
import { formatAddress, formatNet, toAddress } from '../../node/wire/address';
import { quote } from '../base/wording';
import { BadText, boolean, either, listOf, named, scalar } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { hostCount, type NetDraft } from './addressing';
import { lookUp, type Host, type Topology } from './topology';

const MAX_WORD_BYTES = 100_000;
/** The range that containers' own addresses come from, 198.18.0.0/15. */
const UNDERLAY = toAddress('198.18.0.0') >>> 17;

/** Taken as it is written: not trimmed, and perhaps empty. */
export const word = z
  .string('expected text')
  .refine((text) => !text.includes('\0'), 'no program can be given a NUL character')
  .refine((text) => Buffer.byteLength(text) <= MAX_WORD_BYTES, `this is over ${MAX_WORD_BYTES} bytes`);

export const commandWords = either<string[]>('a command line, or a list of its words', {
  text: word
    .refine((line) => line.trim() !== '', 'the command is empty')
    .transform((line) => ['sh', '-c', line]),
  list: listOf(word).refine((words) => Boolean(words[0]), 'the command is empty'),
});

export const PROGRAM_KEYS = {
  tun: boolean.optional(),
  image: scalar('the name of an image, such as redis:7', (text) => {
    if (!/^[a-z0-9][\w.:/@-]{0,254}$/i.test(text)) throw new BadText();
    return text;
  }).optional(),
  command: commandWords.optional(),
  env: named(word).optional(),
};

export interface Program {
  /** Undefined for catenet's own. */
  readonly image?: string;
  /** Undefined for the image's own. */
  readonly command?: readonly string[];
  readonly env: ReadonlyMap<string, string>;
}

export function programOf(
  { tun, image, command, env }: z.output<z.ZodObject<typeof PROGRAM_KEYS>>,
  place: SourceLocation,
): Pick<Host, 'tun' | 'program'> {
  if (image === undefined && command === undefined) {
    if (env) place.at('env').key.report('"env" needs an "image" or a "command"');
    return { tun };
  }
  if (tun === false)
    place.at('tun').report('a host with an "image" or a "command" reaches the catenet by "tun"');
  return { tun: true, program: { image, command, env: env ?? new Map() } };
}

export const tunHosts = ({ nodes }: Topology): Host[] =>
  [...nodes.values()].filter((node): node is Host => node.kind === 'host' && node.tun === true);

/** A kernel would send a datagram for such a net onto Docker's own bridges. */
export function checkClearOfUnderlay(topology: Topology, placeOfNet: (net: string) => SourceLocation): void {
  const [host] = tunHosts(topology);
  for (const { name, number } of host ? topology.nets.values() : []) {
    if (number >>> 17 !== UNDERLAY) continue;
    const lies = `net ${quote(name)} (${formatNet(number)}) lies in 198.18.0.0/15, where containers have their own addresses`;
    placeOfNet(name)
      .at('number')
      .report(`${lies}, so the kernel of ${quote(host?.name ?? '')} could not reach it`);
  }
}

/**
 * A kernel takes its own net's last address for the broadcast address, and connects to no node there. Kernels on
 * other nets do. Reports a kernel that has that address. Gives a note for any other such node, as a
 * kernel need not address it: the host, and not its kernel, sends to the first hop.
 */
export function checkBroadcastAddresses(topology: Topology, drafts: ReadonlyMap<string, NetDraft>): string[] {
  const kernels = tunHosts(topology);
  const notes: string[] = [];
  for (const net of new Set(kernels.map(({ attachments }) => attachments[0].net))) {
    const broadcast = net.number + hostCount(net.number) - 1;
    const holder = lookUp(drafts, net.name).members.find(({ node }) => net.members.get(node) === broadcast);
    const other = kernels.find(({ name }) => name !== holder?.node && net.members.has(name));
    if (holder === undefined) continue;
    const has = `${quote(holder.node)} ${holder.address === undefined ? 'is assigned' : 'has'} ${formatAddress(broadcast)}`;
    const result = other
      ? `so the kernel of ${quote(other.name)} cannot reach it`
      : 'which Linux gives no host';
    const problem = `${has}, the broadcast address of net ${quote(net.name)}, ${result}`;
    const remedy =
      holder.address === undefined ? 'give the net a class A or B "number"' : 'give it another address';
    if (kernels.some(({ name }) => name === holder.node)) holder.place.report(`${problem}; ${remedy}`);
    else notes.push(`${problem}; ${remedy}`);
  }
  return notes;
}
