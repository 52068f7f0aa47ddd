// The address range of a lab's own Docker networks, and the allocation of subnets from it.
import { randomInt } from 'node:crypto';
import { formatAddress, parseAddress, toAddress } from '../../../../node/wire/address';
import { EnvironmentError, InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { digest } from './names';

export const SUBNETS_VARIABLE = 'CATENET_SUBNETS';
/** 198.18.0.0/15, which RFC 2544 sets aside for testing. */
const DEFAULT_RANGE = { first: toAddress('198.18.0.0'), size: 2 ** 17 };
/** Ranges whose addresses a container cannot have (RFC 6890). */
const UNUSABLE = [
  { first: toAddress('0.0.0.0'), size: 2 ** 24, use: 'reserved' },
  { first: toAddress('127.0.0.0'), size: 2 ** 24, use: 'loopback' },
  { first: toAddress('169.254.0.0'), size: 2 ** 16, use: 'link-local' },
  { first: toAddress('224.0.0.0'), size: 2 ** 28, use: 'multicast' },
  { first: toAddress('240.0.0.0'), size: 2 ** 28, use: 'reserved' },
];
/** Three addresses of a subnet are not for containers: the first, the bridge's and the last. */
const RESERVED = 3;
const SMALLEST = 8;
/** Each half of the range has this many places at which a lab's subnets can start. */
const STARTS = 256;

export interface Block {
  readonly first: number;
  readonly size: number;
}

export const formatBlock = ({ first, size }: Block): string =>
  `${formatAddress(first)}/${32 - Math.log2(size)}`;

/** The address of a network's nth container. */
export const addressIn = ({ first }: Block, index: number): string => formatAddress(first + 2 + index);

/** The upper half of a subnet. */
export const upperHalf = ({ first, size }: Block): Block => ({ first: first + size / 2, size: size / 2 });

/** Returns undefined if the text is not an IPv4 subnet. */
export function parseBlock(cidr: string): Block | undefined {
  const [text = '', prefix] = cidr.split('/');
  const address = parseAddress(text);
  if (address === undefined || prefix === undefined) return undefined;
  const size = 2 ** (32 - Number(prefix));
  return { first: address - (address % size), size };
}

export const overlaps = (a: Block, b: Block): boolean =>
  a.first < b.first + b.size && b.first < a.first + a.size;

const isDefault = ({ first, size }: Block): boolean =>
  first === DEFAULT_RANGE.first && size === DEFAULT_RANGE.size;

/** The range in CATENET_SUBNETS, or else the default. Throws an InputError if the value cannot be used. */
export function subnetRange(): Block {
  const text = process.env[SUBNETS_VARIABLE]?.trim();
  if (!text) return DEFAULT_RANGE;
  const refuse = (problem: string): InputError =>
    new InputError(`${SUBNETS_VARIABLE}: ${quote(text)} ${problem}`);
  const example = 'write one range as ADDRESS/LENGTH, such as 10.213.0.0/16';
  if (/^[\da-f]*:[\da-f]*:/i.test(text)) throw refuse(`is IPv6, and a lab needs IPv4; ${example}`);
  // A byte with a leading zero is refused, because some programs read it as octal.
  const address = /^([\d.]+)\/(?:[12]?\d|3[0-2])$/.exec(text)?.[1];
  const range = parseBlock(text);
  if (address === undefined || range === undefined || formatAddress(toAddress(address)) !== address)
    throw refuse(`is not an address range; ${example}`);
  if (toAddress(address) !== range.first)
    throw refuse(`has host bits set; did you mean ${quote(formatBlock(range))}?`);
  const unusable = UNUSABLE.find((block) => overlaps(block, range));
  if (unusable)
    throw refuse(
      `overlaps the ${unusable.use} addresses ${formatBlock(unusable)}, which a container cannot have`,
    );
  return range;
}

export class NoFreeSubnet extends EnvironmentError {
  constructor(range: Block) {
    super(`no subnet is free in ${formatBlock(range)}`);
  }
}

/** Allocates subnets. Docker's default pools run out at about 30 networks, so a lab always chooses its own subnets. */
export class Subnets {
  /** The number of addresses in all the subnets that have been allocated. */
  allocated = 0;
  /** For each size of subnet, the offset at which the search for the next one begins. */
  private readonly offsets = new Map<number, number>();

  /**
   * With `fillsGaps`, a small subnet goes into the gap that the alignment of a larger one has left. A lab then fits in
   * any free range that has enough addresses, wherever it starts.
   */
  private constructor(
    private readonly range: Block,
    private start: number,
    private readonly taken: Block[],
    private readonly fillsGaps = true,
  ) {}

  /**
   * Allocates from the lower half of the range. A lab's name gives the same subnets on every machine. In the default
   * range, gaps stay empty, so that a file that is written again keeps the subnets of its running lab.
   */
  static forCompose(lab: string, range = subnetRange()): Subnets {
    const start = (digest(lab).readUInt8(0) * range.size) / (2 * STARTS);
    return new Subnets(range, start, [], !isDefault(range));
  }

  /**
   * Avoids the subnets in use. It starts at a random place in the upper half of the range, so that parallel runs seldom
   * collide.
   */
  static avoiding(taken: readonly Block[], range = subnetRange()): Subnets {
    return new Subnets(range, ((STARTS + randomInt(STARTS)) * range.size) / (2 * STARTS), [...taken]);
  }

  /** Allocates a subnet for that many containers. If `halves` is 2, they fit in one half of it. */
  take(containers: number, halves: 1 | 2 = 1): Block {
    const { range, offsets, taken } = this;
    const size = halves * Math.max(SMALLEST, 2 ** Math.ceil(Math.log2(containers + RESERVED)));
    const align = (offset: number): number => (Math.ceil(offset / size) * size) % range.size;
    // A lab's first subnet is its largest, so all the others are aligned with this start.
    if (this.allocated === 0) this.start = align(this.start);
    const key = this.fillsGaps ? size : 0;
    for (let tried = size; tried <= range.size; tried += size) {
      const offset = align(offsets.get(key) ?? this.start);
      const block = { first: range.first + offset, size };
      offsets.set(key, offset + size);
      if (taken.some((other) => overlaps(other, block))) continue;
      taken.push(block);
      this.allocated += size;
      return block;
    }
    throw new NoFreeSubnet(range);
  }
}
