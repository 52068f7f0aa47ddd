// SRIP's virtual router, as a topology gives it.
import type { z } from 'zod';
import { MIN_TIMER_MS, type Timers, type VirtualRouterConfig } from '../../node/base/config';
import { formatAddress, netBytes, parseAddress, toAddress, type Net } from '../../node/wire/address';
import { duration } from '../input/quantity';
import { BadText, fields, integer, readInteger, scalar } from '../input/schema';

const MAX_HOPS = 253;
const interval = duration(MIN_TIMER_MS.echo).optional();

export const VIRTUAL_ROUTER = fields({
  domain: scalar('the first two bytes of class C nets, such as 192.168', (text) => {
    const address = parseAddress(`${text}.0.0`);
    if (address === undefined || netBytes(address) !== 3) throw new BadText();
    return address;
  }).default(toAddress('192.168.0.0')),
  first: integer(0, 255).default(0),
  last: integer(0, 255).default(255),
  hops: scalar('a range, such as 1..5', (text) => {
    const [least = '', most = least, more] = text.split('..');
    const [minHops = 0, maxHops = 0] = [least, most].map((each) => readInteger(each.trim(), 0, MAX_HOPS));
    if (minHops > maxHops || more !== undefined) throw new BadText();
    return { minHops, maxHops };
  }).default({ minHops: 1, maxHops: 5 }),
  add: interval,
  edit: interval,
  update: interval,
}).refine(({ first, last }) => !(first > last), '"first" is above "last"');

export function virtualRouterOf(
  entry: z.output<typeof VIRTUAL_ROUTER>,
  { echoMs }: Timers,
): VirtualRouterConfig {
  const { domain, first, last, hops, add = echoMs, edit = echoMs, update = echoMs } = entry;
  const nets = { first: formatAddress(domain + 256 * first), count: last - first + 1 };
  return { ...nets, ...hops, addMs: add, editMs: edit, updateMs: update };
}

/** Whether it can make that net up. */
export const invents = ({ first, count }: VirtualRouterConfig, net: Net): boolean =>
  net >= toAddress(first) && net < toAddress(first) + 256 * count;
