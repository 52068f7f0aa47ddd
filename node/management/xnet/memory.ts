import { MAX_ECHO_WINDOW, MAX_TIMER_MS, MIN_TIMER_MS, type Ratio } from '../../base/config';
import { SOFTWARE_VERSION } from '../../wire/hmp-gateway';
import type { ManagedGateway } from '../common/managed-node';
import {
  FIELDS,
  MEMORY_BYTES,
  NEIGHBOR_FLAG,
  NEIGHBOR_KINDS,
  SETTINGS,
  TABLES,
  WRITABLE,
  type Field,
} from './map';
import { emitVirtualRouter, writeSettings } from './settings';

/** The address space of a process. The caller has checked the address range. */
export interface Memory {
  read(address: number, count: number): Buffer;
  /** Returns false, and changes nothing, if the write is not allowed. */
  write(address: number, data: Buffer, nowMs: number): boolean;
}

/** The memory of a process that XNET has created. It stores what is deposited, but nothing ever runs it. */
export function blankMemory(): Memory {
  const bytes = Buffer.alloc(MEMORY_BYTES);
  return {
    read: (address, count) => bytes.subarray(address, address + count),
    write: (address, data) => data.copy(bytes, address) === data.length,
  };
}

const TIMERS = { echo: 'echoMs', retransmit: 'retransmitMs', spacing: 'spacingMs' } as const;

/** Presents the gateway's real tables and parameters as memory, in the layout of map.ts. */
export class GatewayMemory implements Memory {
  private window = 0;

  constructor(private readonly gateway: ManagedGateway) {}

  read(address: number, count: number): Buffer {
    return this.image().subarray(address, address + count);
  }

  write(address: number, data: Buffer, nowMs: number): boolean {
    const end = address + data.length;
    const part = Object.values(WRITABLE).find(({ from, to }) => address >= from && end <= to);
    if (part === undefined) return false;
    const image = this.image();
    data.copy(image, address);
    const touches = ({ at, bytes }: Field): boolean => at < end && address < at + bytes;
    const isWritten =
      part === WRITABLE.timers
        ? this.writeTimers(image, touches)
        : writeSettings(this.gateway, image, touches, nowMs);
    const isOnlyWindow = part === WRITABLE.timers && address >= FIELDS.window.at;
    if (isWritten && !isOnlyWindow) this.gateway.trap('deposit', 0, address, nowMs);
    return isWritten;
  }

  private writeTimers(image: Buffer, touches: (field: Field) => boolean): boolean {
    const timers = { ...this.gateway.timers };
    for (const name of Object.keys(TIMERS) as (keyof typeof TIMERS)[]) {
      if (!touches(FIELDS[name])) continue;
      const ms = (timers[TIMERS[name]] = image.readUInt32LE(FIELDS[name].at));
      if (ms < MIN_TIMER_MS[name] || ms > MAX_TIMER_MS) return false;
    }
    for (const name of ['down', 'up'] as const) {
      const ratio: Ratio = {
        count: image.readUInt8(FIELDS[name].at),
        of: image.readUInt8(FIELDS[name].at + 1),
      };
      if (ratio.count < 1 || ratio.count > ratio.of || ratio.of > MAX_ECHO_WINDOW) return false;
      timers[name] = ratio;
    }
    Object.assign(this.gateway.timers, timers);
    this.window = image.readUInt16LE(FIELDS.window.at);
    return true;
  }

  private image(): Buffer {
    const { gateway } = this;
    const { timers, routing, output, config } = gateway;
    const image = Buffer.alloc(MEMORY_BYTES);
    const nets = gateway.knownNets();
    const neighbors = [...output.neighbors.keys()];
    const listed = [...(routing.settings?.listed ?? [])];
    const values: Record<keyof typeof FIELDS, number> = {
      version: SOFTWARE_VERSION,
      echo: timers.echoMs,
      retransmit: timers.retransmitMs,
      spacing: timers.spacingMs,
      down: timers.down.count + 256 * timers.down.of,
      up: timers.up.count + 256 * timers.up.of,
      window: this.window,
      infinity: config.infinity,
      sequence: routing.interior?.sendSequenceNumber ?? 0,
      interfaceCount: output.interfaces.length,
      neighborCount: neighbors.length,
      netCount: nets.length,
      listedCount: listed.length,
      update: routing.settings?.updateMs ?? 0,
    };
    for (const [name, { at, bytes }] of Object.entries(FIELDS)) {
      image.writeUIntLE(Math.round(values[name as keyof typeof FIELDS]), at, bytes);
    }
    const entry = ({ at, bytes }: Field, index: number, address: number): Buffer => {
      image.writeUInt32BE(address, at + index * bytes);
      return image.subarray(at + index * bytes + 4);
    };
    for (const { index, address, mtu, outlet } of output.interfaces) {
      const rest = entry(TABLES.interfaces, index, address);
      rest.set([Number(routing.interfaceState(index) === 'up'), Math.min(255, outlet.backlog.datagrams)]);
      rest.writeUInt16LE(mtu, 2);
    }
    neighbors.forEach((address, index) => {
      const rest = entry(TABLES.neighbors, index, address);
      const kind = gateway.nonRouting.has(address)
        ? 'non-routing'
        : gateway.exterior?.stateOf(address)
          ? 'exterior'
          : 'routing';
      const flags =
        (gateway.neighborState(address) === 'up' ? NEIGHBOR_FLAG.up : 0) |
        (routing.interior?.hasAcknowledged(address) ? NEIGHBOR_FLAG.acknowledged : 0);
      rest.set([flags, NEIGHBOR_KINDS.indexOf(kind)]);
      rest.writeUInt16LE(routing.interior?.receiveSequenceNumber(address) ?? 0, 2);
    });
    listed.forEach((address, index) => entry(TABLES.listed, index, address));
    emitVirtualRouter(routing.settings?.virtualRouter).copy(image, SETTINGS.virtualRouter.at);
    nets.forEach(({ net, distance = config.infinity, via: [via = 0] }, index) => {
      const rest = entry(TABLES.routes, index, net);
      rest.writeUInt32BE(via, 0);
      rest.writeUInt16LE(distance, 4);
    });
    const shown = neighbors[this.window];
    if (shown !== undefined) image.set(routing.interior?.rowOf(shown) ?? [], TABLES.row.at);
    return image;
  }
}
