// The part of a gateway's memory that has SRIP's settings: the update interval, the neighbor list and the virtual router.
import { MAX_TIMER_MS, MIN_TIMER_MS } from '../../base/config';
import { MAX_NEIGHBORS } from '../../protocols/common/routing';
import type { VirtualRouterConfig } from '../../protocols/common/settings';
import { isDomain, MAX_VIRTUAL_HOPS, rangeOf, stepIn } from '../../protocols/srip/config';
import { formatAddress, netOf, toAddress, type Address } from '../../wire/address';
import type { ManagedGateway } from '../common/managed-node';
import { FIELDS, SETTINGS, type Field } from './map';

/** A gateway without a virtual router has zeros. */
export function emitVirtualRouter(config: VirtualRouterConfig | undefined): Buffer {
  const bytes = Buffer.alloc(SETTINGS.virtualRouter.bytes);
  if (config === undefined) return bytes;
  bytes.writeUInt32BE(toAddress(config.first), 0);
  bytes.writeUInt32LE(config.count, 4);
  bytes.set([config.minHops, config.maxHops], 8);
  bytes.writeUInt32LE(Math.round(config.addMs), 10);
  bytes.writeUInt32LE(Math.round(config.editMs), 14);
  bytes.writeUInt32LE(Math.round(config.updateMs), 18);
  return bytes;
}

/** Undefined if the number of destinations is zero. The values are not checked. */
export function parseVirtualRouter(bytes: Buffer): VirtualRouterConfig | undefined {
  const count = bytes.readUInt32LE(4);
  if (count === 0) return undefined;
  return {
    first: formatAddress(bytes.readUInt32BE(0)),
    count,
    minHops: bytes.readUInt8(8),
    maxHops: bytes.readUInt8(9),
    addMs: bytes.readUInt32LE(10),
    editMs: bytes.readUInt32LE(14),
    updateMs: bytes.readUInt32LE(18),
  };
}

/**
 * Takes the touched settings from `image`, which is the memory with a deposit written into it. Returns false, and changes
 * nothing, if the protocol has no such settings or a value is not allowed.
 */
export function writeSettings(
  gateway: ManagedGateway,
  image: Buffer,
  touches: (field: Field) => boolean,
  nowMs: number,
): boolean {
  const { settings } = gateway.routing;
  if (settings === undefined) return false;
  const updateMs = touches(FIELDS.update) ? image.readUInt32LE(FIELDS.update.at) : 0;
  const added = image.readUInt32BE(SETTINGS.addNeighbor.at);
  const removed = image.readUInt32BE(SETTINGS.removeNeighbor.at);
  const router = touches(SETTINGS.virtualRouter)
    ? parseVirtualRouter(image.subarray(SETTINGS.virtualRouter.at))
    : undefined;
  if (updateMs !== 0 && !isInterval(updateMs)) return false;
  if ([added, removed].some((address) => address !== 0 && !canBeNeighbor(gateway, address))) return false;
  if (router && !canRun(gateway, router)) return false;

  if (touches(FIELDS.update)) settings.setUpdateMs(updateMs || undefined, nowMs);
  if (added !== 0) settings.setListed(added, true, nowMs);
  if (removed !== 0) settings.setListed(removed, false, nowMs);
  if (touches(SETTINGS.virtualRouter)) settings.setVirtualRouter(router, nowMs);
  return true;
}

const isInterval = (ms: number): boolean => ms >= MIN_TIMER_MS.echo && ms <= MAX_TIMER_MS;

function canBeNeighbor({ config, output, nonRouting, exterior }: ManagedGateway, address: Address): boolean {
  const text = formatAddress(address);
  return (
    config.interfaces.some((each) => each.address !== text && Object.hasOwn(each.stations, text)) &&
    !nonRouting.has(address) &&
    exterior?.stateOf(address) === undefined &&
    (output.neighbors.has(address) || output.neighbors.size < MAX_NEIGHBORS)
  );
}

/** Of the topology's nets, a gateway knows only its own. */
function canRun({ config, output }: ManagedGateway, router: VirtualRouterConfig): boolean {
  const { first, last } = rangeOf(router);
  const { minHops, maxHops, addMs, editMs, updateMs } = router;
  return (
    isDomain(first) &&
    first % stepIn(first) === 0 &&
    last <= first - (first % 0x10000) + 0xffff &&
    output.interfaces.every(({ address }) => netOf(address) < netOf(first) || netOf(address) > last) &&
    minHops <= maxHops &&
    maxHops <= MAX_VIRTUAL_HOPS &&
    maxHops + 1 < config.infinity &&
    [addMs, editMs, updateMs].every(isInterval)
  );
}
