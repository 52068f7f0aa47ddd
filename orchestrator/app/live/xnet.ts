// Examines and changes the memory of a running lab's gateway with the XNET debugger, by address or by name.
import type { ImageNeed } from '../../../node/base/image-level';
import { FIELDS, NEIGHBOR_FLAG, NEIGHBOR_KINDS, SETTINGS, TABLES } from '../../../node/management/xnet/map';
import { parseVirtualRouter } from '../../../node/management/xnet/settings';
import { formatAddress } from '../../../node/wire/address';
import { InputError } from '../../base/errors';
import { noSuch, quote } from '../../base/wording';
import { formatExactDuration } from '../../input/quantity';
import type { SourceLocation } from '../../input/source-location';
import {
  checkDeposit,
  imageNeedsOfDeposit,
  writeDeposit,
  type Deposit,
  type DepositKey,
} from '../../management/deposit';
import { listedNeighbors } from '../../management/deposited';
import { bytesOf, XnetClient } from '../../management/xnet';
import type { Message } from '../../report/message';
import { supports } from '../../topology/protocols';
import { describeVirtualRouter } from '../../topology/protocols/srip';
import { References, xnetIsOff } from '../../topology/references';
import { COMMON_TIMER_KEYS } from '../../topology/routing/timers';
import { withGateway, type AttachedGateway } from './attached-gateway';
import type { LabOptions } from './common/options';

const BYTES_PER_LINE = 16;

/** The operations that do not touch memory, with the opcode of each. */
const CONTROL_OPCODES = {
  nop: 'nop',
  debug: 'debug',
  'end-debug': 'endDebug',
  'create-process': 'createProcess',
} as const;

/** A `deposit`, or a request with `data`, writes first and then reads back. `location` has the deposit under `key`. */
type MemoryRequest =
  | { readonly kind: 'bytes'; readonly at: number; readonly length: number; readonly data?: Buffer }
  | { readonly kind: 'field'; readonly name: keyof typeof FIELDS }
  | {
      readonly kind: 'deposit';
      readonly key: DepositKey;
      readonly deposit: Deposit;
      readonly location: SourceLocation;
    }
  | { readonly kind: 'routes'; readonly net?: string }
  | { readonly kind: 'neighbors' | 'interfaces' | 'listed' | 'virtualRouter' }
  | { readonly kind: 'row'; readonly neighbor: string };

export type XnetRequest =
  MemoryRequest | { readonly kind: 'control'; readonly operation: keyof typeof CONTROL_OPCODES };

export const formatMemoryAddress = (address: number): string => `0x${address.toString(16).padStart(4, '0')}`;

/** Throws `Cannot` if the gateway refuses. `options.process` is the number of the process to debug. */
export function sendXnetRequest(
  name: string,
  request: XnetRequest,
  options: LabOptions & { readonly process?: number },
): Promise<Message> {
  return withGateway(name, options, async (attached) => {
    if (!attached.gateway.xnet) throw new InputError(xnetIsOff(name));
    checkRequest(request, attached);
    attached.requireRunning();
    await attached.lab.checkImage?.(imageNeedsOf(request));
    const client = new XnetClient(attached.lab, attached.gateway.name, options.process);
    if (request.kind !== 'control') return client.debugging(() => accessMemory(client, attached, request));
    const { process } = await client.send(CONTROL_OPCODES[request.operation]);
    return { acknowledged: request.operation, process };
  });
}

/** The setting of SRIP that the request reads, if it reads one. */
function liveSettingOf(request: XnetRequest): string | undefined {
  const name = request.kind === 'field' ? request.name : request.kind;
  return ['update', 'listed', 'virtualRouter'].includes(name) ? name : undefined;
}

function imageNeedsOf(request: XnetRequest): ImageNeed[] {
  if (request.kind === 'deposit') return imageNeedsOfDeposit(request.deposit);
  const name = liveSettingOf(request);
  return name ? [{ level: 2, feature: `examining ${quote(name)}` }] : [];
}

function checkRequest(request: XnetRequest, { topology, gateway }: AttachedGateway): void {
  if (request.kind === 'deposit') {
    const { deposit, location } = request;
    checkDeposit(deposit, gateway, { topology, references: new References(topology), location });
    location.source.throwIfInvalid();
  }
  const name = liveSettingOf(request);
  if (name && !supports(gateway, 'liveSettings'))
    throw new InputError(
      `${quote(gateway.name)} runs ${gateway.protocol}, and only a gateway of srip has "${name}"`,
    );
}

/** The request that shows what a deposit has changed. */
function readBack(key: DepositKey): MemoryRequest {
  if (key === 'addNeighbor' || key === 'removeNeighbor') return { kind: 'listed' };
  return key === 'virtualRouter' ? { kind: key } : { kind: 'field', name: key };
}

async function accessMemory(
  client: XnetClient,
  attached: AttachedGateway,
  request: MemoryRequest,
): Promise<Message> {
  switch (request.kind) {
    case 'bytes':
      if (request.data) await client.deposit(request.at, request.data);
      return readBytes(client, request.at, request.length);
    case 'field': {
      const field = FIELDS[request.name];
      const value = formatField(request.name, await client.number(field));
      return { at: formatMemoryAddress(field.at), [request.name]: value };
    }
    case 'deposit':
      await writeDeposit(client, request.deposit, attached.gateway);
      return accessMemory(client, attached, readBack(request.key));
    case 'listed':
      return readListed(client, attached);
    case 'virtualRouter':
      return readVirtualRouter(client);
    case 'routes':
      return readRoutes(client, attached, request.net?.normalize());
    case 'neighbors':
      return { neighbors: await readNeighbors(client, attached) };
    case 'interfaces':
      return readInterfaces(client, attached);
    case 'row':
      return readRow(client, attached, request.neighbor);
  }
}

async function readBytes(client: XnetClient, at: number, length: number): Promise<Message> {
  const data = await client.examine({ at, bytes: length });
  const memory = Array.from({ length: Math.ceil(length / BYTES_PER_LINE) }, (_, line) => {
    const offset = line * BYTES_PER_LINE;
    return {
      at: formatMemoryAddress(at + offset),
      bytes: data.toString('hex', offset, offset + BYTES_PER_LINE).replace(/..(?!$)/g, '$& '),
    };
  });
  return { memory };
}

/** Shows a timer parameter as it is written in a topology, and any other field as a number. */
function formatField(name: keyof typeof FIELDS, value: number): string | number {
  if (name === 'down' || name === 'up') return `${value & 255}/${value >> 8}`;
  return name === 'update' || Object.hasOwn(COMMON_TIMER_KEYS, name) ? formatExactDuration(value) : value;
}

async function readRoutes(
  client: XnetClient,
  { directory, topology }: AttachedGateway,
  onlyNet: string | undefined,
): Promise<Message> {
  if (onlyNet !== undefined && !topology.nets.has(onlyNet))
    throw new InputError(noSuch('net', onlyNet, topology.nets.keys()));
  const routes = (await client.routes()).map(({ at, net, via, distance }) => ({
    at: formatMemoryAddress(at),
    net: directory.net(net),
    distance: distance ?? null,
    via: via === 0 ? null : directory.station(via),
  }));
  return { routes: routes.filter(({ net }) => onlyNet === undefined || net === onlyNet) };
}

async function readListed(client: XnetClient, { directory }: AttachedGateway): Promise<Message> {
  const listed = (await listedNeighbors(client)).map((address, index) => ({
    at: formatMemoryAddress(TABLES.listed.at + index * TABLES.listed.bytes),
    neighbor: directory.station(address),
    address: formatAddress(address),
  }));
  return { listed };
}

async function readVirtualRouter(client: XnetClient): Promise<Message> {
  const router = parseVirtualRouter(await client.examine(SETTINGS.virtualRouter));
  const at = formatMemoryAddress(SETTINGS.virtualRouter.at);
  return { at, ...(router ? describeVirtualRouter(router) : { virtualRouter: 'off' }) };
}

async function readInterfaces(client: XnetClient, { directory }: AttachedGateway): Promise<Message> {
  const interfaces = (await client.table(TABLES.interfaces, FIELDS.interfaceCount)).map(({ at, entry }) => ({
    at: formatMemoryAddress(at),
    net: directory.net(entry.readUInt32BE(0)),
    address: formatAddress(entry.readUInt32BE(0)),
    state: entry[4] ? 'up' : 'down',
    queued: entry.readUInt8(5),
    mtu: entry.readUInt16LE(6),
  }));
  return { interfaces };
}

async function readNeighbors(
  client: XnetClient,
  { directory }: AttachedGateway,
): Promise<Record<string, string | number>[]> {
  return (await client.table(TABLES.neighbors, FIELDS.neighborCount)).map(({ at, entry }) => ({
    at: formatMemoryAddress(at),
    neighbor: directory.station(entry.readUInt32BE(0)),
    address: formatAddress(entry.readUInt32BE(0)),
    state: entry.readUInt8(4) & NEIGHBOR_FLAG.up ? 'up' : 'down',
    acknowledged: entry.readUInt8(4) & NEIGHBOR_FLAG.acknowledged ? 'yes' : 'no',
    kind: NEIGHBOR_KINDS[entry.readUInt8(5)] ?? '',
    sequence: entry.readUInt16LE(6),
  }));
}

/** Reads one neighbor's row of the distance matrix. Memory shows one row at a time, and the `window` field selects it. */
async function readRow(client: XnetClient, attached: AttachedGateway, name: string): Promise<Message> {
  const neighbors = await readNeighbors(client, attached);
  const index = neighbors.findIndex(
    ({ neighbor, address }) => neighbor === name.normalize() || address === name,
  );
  if (index < 0) {
    const names = neighbors.map(({ neighbor }) => String(neighbor));
    throw new InputError(noSuch('neighbor', name, names));
  }
  await client.deposit(FIELDS.window.at, bytesOf(FIELDS.window, index));
  const routes = await client.routes();
  const infinity = await client.number(FIELDS.infinity);
  const distances = await client.examine({ at: TABLES.row.at, bytes: routes.length });
  const row = routes.map(({ net }, column) => {
    const distance = distances.readUInt8(column);
    return {
      at: formatMemoryAddress(TABLES.row.at + column),
      net: attached.directory.net(net),
      distance: distance < infinity ? distance : null,
    };
  });
  return { row };
}
