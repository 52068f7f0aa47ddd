import { randomInt } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { endianness, networkInterfaces } from 'node:os';
import { formatAddress, parseAddress, toAddress } from '../../../../node/wire/address';
import { EnvironmentError } from '../../../base/errors';
import { digest } from './names';

/** 198.18.0.0/15, which RFC 2544 sets aside for testing. */
const POOL = { first: toAddress('198.18.0.0'), size: 2 ** 17 };
/** Three addresses of a subnet are not for containers: the first, the bridge's and the last. */
const RESERVED = 3;
const SMALLEST = 8;
const ROUTES = '/proc/net/route';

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

/**
 * The subnets that this machine has an address on or a route to. A route that covers the whole pool is left out: like a
 * default route, it is less specific than a lab's routes.
 */
export function machineSubnets(): Block[] {
  const own = Object.values(networkInterfaces()).flatMap((all = []) =>
    all.flatMap(({ cidr }) => parseBlock(cidr ?? '') ?? []),
  );
  const lines = existsSync(ROUTES) ? readFileSync(ROUTES, 'utf8').trim().split('\n').slice(1) : [];
  const routed = lines.map((line) => {
    const [, destination, , , , , , mask] = line.split(/\s+/);
    return { first: readRouteField(destination), size: 2 ** 32 - readRouteField(mask) };
  });
  return [...own, ...routed.filter(({ size }) => size < POOL.size)];
}

function readRouteField(hex = '00000000'): number {
  return Buffer.from(hex, 'hex')[`readUInt32${endianness()}`]();
}

/** Allocates subnets. Docker's default pools run out at about 30 networks, so a lab always chooses its own subnets. */
export class Subnets {
  private constructor(
    private offset: number,
    private readonly taken: Block[],
  ) {}

  /** Allocates from the lower half of the pool. A lab's name gives the same subnets on every machine. */
  static forCompose(lab: string): Subnets {
    return new Subnets(digest(lab).readUInt8(0) * 256, []);
  }

  /**
   * Avoids the subnets in use. It starts at a random place in the upper half of the pool, so that parallel runs seldom
   * collide.
   */
  static avoiding(taken: readonly Block[]): Subnets {
    return new Subnets(POOL.size / 2 + randomInt(256) * 256, [...taken]);
  }

  /** Allocates a subnet for that many containers. If `halves` is 2, they fit in one half of it. */
  take(containers: number, halves: 1 | 2 = 1): Block {
    const size = halves * Math.max(SMALLEST, 2 ** Math.ceil(Math.log2(containers + RESERVED)));
    for (let tried = 0; tried < POOL.size; tried += size) {
      const start = (Math.ceil(this.offset / size) * size) % POOL.size;
      const block = { first: POOL.first + start, size };
      this.offset = start + size;
      if (
        this.taken.some((other) => other.first < block.first + size && block.first < other.first + other.size)
      ) {
        continue;
      }
      this.taken.push(block);
      return block;
    }
    throw new EnvironmentError(
      `no subnet is free in ${formatBlock(POOL)}; "catenet ps" lists the labs that use it`,
    );
  }
}
