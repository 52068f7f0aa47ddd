// The settings of a running gateway that a deposit changes by name: their keys, their checks, and how they are written.
import { MIN_TIMER_MS, type Ratio } from '../../node/base/config';
import type { ImageNeed } from '../../node/base/image-level';
import { FIELDS, SETTINGS } from '../../node/management/xnet/map';
import { emitVirtualRouter } from '../../node/management/xnet/settings';
import type { Address } from '../../node/wire/address';
import { quote } from '../base/wording';
import { duration } from '../input/quantity';
import { BadText, either, name, scalar } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { checkAdjacent } from '../topology/common/adjacency';
import type { EntryOf } from '../topology/common/fields';
import { lookUp, sharedNets, type Gateway, type Topology } from '../topology/common/topology';
import {
  checkVirtualRouter,
  readVirtualRouter,
  VIRTUAL_ROUTER,
  type VirtualRouterEntry,
} from '../topology/protocols/srip';
import type { References } from '../topology/references';
import { isExterior } from '../topology/routing/systems';
import { COMMON_TIMER_KEYS } from '../topology/routing/timers';
import { bytesOf, type XnetClient } from './xnet';

const off = scalar(
  'false',
  (text): false => {
    if (text.toLowerCase() !== 'false')
      throw new BadText(`expected a map of keys, or false, found ${quote(text)}`);
    return false;
  },
  { kind: 'boolean' },
);

/** What the user of the SRIP report changes while the router runs. */
const SRIP_KEYS = {
  update: duration(MIN_TIMER_MS.echo)
    .optional()
    .describe('Under srip: the time between two transmissions of the routing table.'),
  addNeighbor: name.optional().describe("Under srip: a gateway to put on this gateway's neighbor list."),
  removeNeighbor: name.optional().describe('Under srip: a gateway to take off that list.'),
  virtualRouter: either<VirtualRouterEntry | false>('a map of keys, or false', {
    map: VIRTUAL_ROUTER,
    text: off,
  })
    .optional()
    .describe(
      'Under srip: all settings of the virtual router, as in a topology. With false, it is turned off.',
    ),
};

export const DEPOSIT_KEYS = { ...COMMON_TIMER_KEYS, ...SRIP_KEYS };
export type DepositKey = keyof typeof DEPOSIT_KEYS;
export type Deposit = Partial<EntryOf<typeof DEPOSIT_KEYS>>;

/** One XNET deposit. */
export interface Write {
  readonly at: number;
  readonly data: Buffer;
}

export const TIMER_NAMES = ['echo', 'retransmit', 'spacing', 'down', 'up', 'update'] as const;

export const timerWrite = (timer: (typeof TIMER_NAMES)[number], value: number | Ratio): Write => ({
  at: FIELDS[timer].at,
  data: bytesOf(FIELDS[timer], value),
});

export function neighborWrite(key: 'addNeighbor' | 'removeNeighbor', address: Address): Write {
  const data = Buffer.alloc(SETTINGS[key].bytes);
  data.writeUInt32BE(address);
  return { at: SETTINGS[key].at, data };
}

const sripKeysOf = (deposit: Deposit): DepositKey[] =>
  (Object.keys(SRIP_KEYS) as DepositKey[]).filter((key) => deposit[key] !== undefined);

export const imageNeedsOfDeposit = (deposit: Deposit): ImageNeed[] =>
  sripKeysOf(deposit).map((key) => ({ level: 2, feature: `a deposit of ${quote(key)}` }));

/** Reports, at the keys under `location`, whatever the gateway could not have been given in the topology. */
export function checkDeposit(
  deposit: Deposit,
  gateway: Gateway,
  context: {
    readonly topology: Topology;
    readonly references: References;
    readonly location: SourceLocation;
  },
): void {
  const { topology, references, location } = context;
  const [sripKey] = sripKeysOf(deposit);
  if (sripKey === undefined) return;
  if (!references.gatewayWith(gateway.name, 'liveSettings', `takes ${quote(sripKey)}`, location.at(sripKey)))
    return;
  for (const key of ['addNeighbor', 'removeNeighbor'] as const) {
    const other = deposit[key] === undefined ? undefined : references.gateway(deposit[key], location.at(key));
    if (other) checkNeighbor(gateway, other, location.at(key));
  }
  if (deposit.addNeighbor !== undefined && deposit.addNeighbor === deposit.removeNeighbor)
    location.at('removeNeighbor').report(`${quote(deposit.addNeighbor)} cannot be both added and removed`);
  if (!deposit.virtualRouter) return;
  const virtualRouter = readVirtualRouter(deposit.virtualRouter, gateway.timers);
  checkVirtualRouter(virtualRouter, { topology, gateway, locationOf: (key) => location.at(key) });
  references.addOptions(gateway, { virtualRouter });
}

function checkNeighbor(gateway: Gateway, other: Gateway, location: SourceLocation): void {
  if (isExterior(gateway, other))
    location.report(`${quote(other.name)} is of another system, and a deposit cannot change EGP's neighbors`);
  else if (other.protocol !== gateway.protocol)
    location.report(
      `${quote(other.name)} runs ${other.protocol}, and the list has only gateways of ${gateway.protocol}`,
    );
  else checkAdjacent(gateway, other.name, location);
}

/** A gateway that shares several nets with this one is a neighbor on each of them. */
function writesOf(deposit: Deposit, gateway: Gateway): Write[] {
  const writes = TIMER_NAMES.flatMap((timer) =>
    deposit[timer] === undefined ? [] : timerWrite(timer, deposit[timer]),
  );
  for (const key of ['addNeighbor', 'removeNeighbor'] as const) {
    const other = deposit[key];
    if (other === undefined) continue;
    for (const { members } of sharedNets(gateway, other))
      writes.push(neighborWrite(key, lookUp(members, other)));
  }
  const { virtualRouter } = deposit;
  if (virtualRouter === undefined) return writes;
  const data = emitVirtualRouter(
    virtualRouter ? readVirtualRouter(virtualRouter, gateway.timers) : undefined,
  );
  return [...writes, { at: SETTINGS.virtualRouter.at, data }];
}

/** Whether the gateway has SRIP's settings in its memory. A lab that an older catenet started does not. */
export const hasSettings = async (client: XnetClient): Promise<boolean> =>
  (await client.number(FIELDS.update)) > 0;

/** Writes a deposit that has been checked. The gateway has to be under the debugger. */
export async function writeDeposit(client: XnetClient, deposit: Deposit, gateway: Gateway): Promise<void> {
  for (const { at, data } of writesOf(deposit, gateway)) await client.deposit(at, data);
}
