// The schemas of values that several parts of a topology use.
import * as z from 'zod';
import { NET_TYPES } from '../../../node/base/config';
import { formatNet, netBytes, netOf, parseAddress, type Address } from '../../../node/wire/address';
import { MAX_MTU } from '../../../node/wire/command';
import {
  ADDRESS_BITS,
  contains,
  formatPrefix,
  parsePrefix,
  prefixOf,
  type Prefix,
} from '../../../node/wire/prefix';
import { quote } from '../../base/wording';
import { duration, rate } from '../../input/quantity';
import { BadText, either, fields, integer, label, listOf, oneOf, scalar } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';

/** A set of keys, each with its schema. The help text of a key is the schema's description. */
export type Keys = Readonly<Record<string, z.ZodType>>;
/** The values that a file gives for these keys. */
export type EntryOf<K extends Keys> = z.output<z.ZodObject<K>>;

const MAX_QUEUE = 10_000;
/** OSPF has 16 bits for the cost of an interface (RFC 2328 §A.4.2). */
const MAX_COST = 0xffff;
export const MAX_WORD_BYTES = 100_000;

function checkClass(address: Address, text: string): Address {
  if (netBytes(address) === 0) throw new BadText(`${text} is not of class A, B or C`);
  if ([0, 127].includes(address >>> 24)) throw new BadText(`net ${address >>> 24} is reserved`);
  return address;
}

export function readAddress(text: string): Address {
  const address = parseAddress(text);
  if (parsePrefix(text))
    throw new BadText(`write the address ${text} without its length, which is the net's "prefix"`);
  if (address === undefined) throw new BadText(`expected an address, such as 10.0.0.7; found ${quote(text)}`);
  return checkClass(address, text);
}

export const address = scalar('an address', readAddress);

const netNumber = scalar('a net number, such as 10, 128.10 or 192.5.2', (text) => {
  if (parsePrefix(text)) throw new BadText(`${text} is not a net number; write "prefix: ${text}"`);
  const parts = text.split('.', 5).length;
  const number = parseAddress(text + '.0'.repeat(Math.max(0, 4 - parts)));
  if (number === undefined) throw new BadText();
  const bytes = netBytes(checkClass(number, text));
  if (parts < bytes || netOf(number) !== number) {
    const size = `class ${'ABC'.charAt(bytes - 1)} nets have ${bytes === 1 ? 'one byte' : `${bytes} bytes`}`;
    throw new BadText(`${text} is not a net number: ${size}; did you mean ${formatNet(netOf(number))}?`);
  }
  return number;
});

export function readPrefix(text: string): Prefix {
  if (/^[\da-f]*:[\da-f]*:/i.test(text))
    throw new BadText(`${quote(text)} is IPv6, and catenet carries only IPv4`);
  const written = parsePrefix(text);
  if (written === undefined) {
    const length =
      parseAddress(text) === undefined ? '' : `, which needs a length from /0 to /${ADDRESS_BITS}`;
    throw new BadText(`expected a prefix, such as 10.0.1.0/24; found ${quote(text)}${length}`);
  }
  const prefix = prefixOf(written.number, written.prefixLength);
  if (prefix.number !== written.number)
    throw new BadText(`${text} has host bits set; did you mean ${formatPrefix(prefix)}?`);
  return prefix;
}

/** RFC 6890 §2.2.2 and RFC 5771. */
const RESERVED_RANGES: readonly (Prefix & { readonly use: string })[] = [
  { number: 0x0000_0000, prefixLength: 8, use: 'means "this network"' },
  { number: 0x7f00_0000, prefixLength: 8, use: 'is for loopback' },
  { number: 0xe000_0000, prefixLength: 4, use: 'is for multicast' },
  { number: 0xf000_0000, prefixLength: 4, use: 'is reserved' },
];

const netPrefix = scalar('a prefix, such as 10.0.1.0/24', (text) => {
  const prefix = readPrefix(text);
  const reserved = RESERVED_RANGES.find(
    (range) => contains(range, prefix.number) || contains(prefix, range.number),
  );
  if (reserved) throw new BadText(`${text} overlaps ${formatPrefix(reserved)}, which ${reserved.use}`);
  return prefix;
});

export const cost = integer(1, MAX_COST);

/** An argument or an environment variable of a program. It is not trimmed, and it may be empty. */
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

const coordinate = scalar('a number', (text) => {
  if (!Number.isFinite(Number(text))) throw new BadText();
  return Number(text);
});

/** Every net and every node has these keys. */
export const APPEARANCE_KEYS = {
  label: label.optional().describe('Free text that the web pages show.'),
  position: either('[x, y]', {
    list: listOf(coordinate)
      .refine((list) => list.length === 2, 'expected two numbers, [x, y]')
      .transform(([x = 0, y = 0]) => ({ x, y })),
    map: fields({
      x: coordinate.describe('The horizontal coordinate.'),
      y: coordinate.describe('The vertical coordinate.'),
    }),
  })
    .optional()
    .describe('Where the web pages draw it: [x, y] or { x, y }.'),
};

export const NET_KEYS = {
  number: netNumber
    .optional()
    .describe('The net number, of class A, B or C: 10, 128.10 or 192.5.2. By default the next free one.'),
  prefix: netPrefix.optional().describe('The IPv4 prefix, of any length, instead of "number": 10.0.1.0/24.'),
  cost: cost.optional().describe('What it costs a gateway to send onto this net. By default 1.'),
  type: oneOf('type of net', NET_TYPES)
    .optional()
    .describe(
      'An "arpanet" reports dead stations, and lets 8 messages be outstanding to one destination. By default "plain".',
    ),
  mtu: integer(68, MAX_MTU)
    .optional()
    .describe('The longest datagram, in bytes. A longer datagram is fragmented. By default 1500.'),
  delay: duration().optional().describe('The one-way delay.'),
  rate: rate.optional().describe('The bit rate of each sender, counted over whole IP datagrams.'),
  queue: integer(1, MAX_QUEUE)
    .optional()
    .describe('With "rate": how many datagrams may wait at each sender. By default 100.'),
  ...APPEARANCE_KEYS,
};
export type NetEntry = EntryOf<typeof NET_KEYS>;

/**
 * Nets can be written as a map from name to value, or as a list of names, which all get the value `absent`.
 * Returns each net with its value and its location, and reports a net that is listed twice.
 */
export function listedNets<T>(
  written: string[] | Map<string, T>,
  absent: T,
  location: SourceLocation,
): [string, T, SourceLocation][] {
  if (!Array.isArray(written)) return [...written].map(([name, value]) => [name, value, location.at(name)]);
  const seen = new Set<string>();
  return written.flatMap((name, index): [string, T, SourceLocation][] => {
    if (!seen.has(name)) return seen.add(name) && [[name, absent, location.at(index)]];
    location.at(index).report(`net ${quote(name)} is listed twice`);
    return [];
  });
}
