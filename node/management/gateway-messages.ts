// Builds a gateway's answers to the polls of RFC 869 Appendix C.
import { DEFAULT_QUEUE, scaledSecondMs } from '../base/config';
import { decode, encode } from '../wire/codec';
import { HMP_ERROR, MESSAGE_TYPE, type Poll } from '../wire/hmp';
import {
  INTERFACE_UP,
  MATRIX,
  PARAMETER,
  PARAMETER_GROUP,
  PARAMETERS,
  ROUTING,
  SOFTWARE_VERSION,
  STATUS,
  STATUS_FLAG,
  THROUGHPUT,
  UNREACHABLE_HOPS,
  type Status,
} from '../wire/hmp-gateway';
import type { ManagedGateway } from './common/managed-node';

/** The number of matrix entries that fit in a datagram of 576 bytes. */
const PAIRS_PER_PART = 29;
/** The count of routes is one byte. */
const ROUTES_PER_PART = 255;
/** The hop count is a signed byte. */
const MAX_HOPS = 127;

/**
 * An HMP_ERROR code, or the bodies of the answer's parts. Statistics also give the sequence number of their interval.
 */
export type Reply = number | { readonly parts: readonly Buffer[]; readonly sequenceNumber?: number };

export function replyOf(gateway: ManagedGateway, poll: Poll, nowMs: number): Reply {
  const { statistics } = gateway;
  if (poll.wanted === MESSAGE_TYPE.parameters || poll.wanted === MESSAGE_TYPE.control)
    return parameters(gateway, poll, nowMs);
  const reply = (): Reply => {
    switch (poll.wanted) {
      case MESSAGE_TYPE.status:
        return { parts: [encode(STATUS, statusOf(gateway, nowMs))] };
      case MESSAGE_TYPE.routing:
        return { parts: routingParts(gateway) };
      case MESSAGE_TYPE.throughput: {
        const { saved } = statistics.throughput;
        return saved ? { ...saved, parts: [encode(THROUGHPUT, saved.report)] } : HMP_ERROR.unspecified;
      }
      case MESSAGE_TYPE.matrix: {
        const { saved } = statistics.matrix;
        if (saved === undefined) return HMP_ERROR.unspecified;
        const parts = splitIntoParts(saved.report.entries, PAIRS_PER_PART);
        return { ...saved, parts: parts.map((entries) => encode(MATRIX, { ...saved.report, entries })) };
      }
      default:
        return HMP_ERROR.badType;
    }
  };
  const answer = reply();
  return answer !== HMP_ERROR.badType && poll.subtype !== 0 ? HMP_ERROR.badSubtype : answer;
}

const splitIntoParts = <T>(items: readonly T[], size: number): T[][] =>
  Array.from({ length: Math.max(1, Math.ceil(items.length / size)) }, (_, part) =>
    items.slice(part * size, (part + 1) * size),
  );

const neighborsOf = (gateway: ManagedGateway): Status['neighbors'] =>
  [...gateway.output.neighbors.keys()].map((address) => ({
    address,
    up: gateway.neighborState(address) === 'up',
  }));

function statusOf(gateway: ManagedGateway, nowMs: number): Status {
  const { config, routing, statistics, startMs } = gateway;
  const minutesSince = (ms: number): number =>
    Math.floor((nowMs - ms) / (60 * scaledSecondMs(config.timers))) & 0xffff;
  const { interfaces } = gateway.output;
  return {
    version: SOFTWARE_VERSION,
    patchLevel: 0,
    minutesSinceRestart: minutesSince(startMs),
    flags:
      (statistics.throughput.isOn ? STATUS_FLAG.throughput : 0) |
      (statistics.matrix.isOn ? STATUS_FLAG.matrix : 0) |
      (gateway.exterior ? STATUS_FLAG.egp : 0),
    updateSequenceNumber: routing.interior?.sendSequenceNumber ?? 0,
    accessTableVersion: 0,
    loadSharingTableVersion: 0,
    bytesInUse: interfaces.reduce((total, { outlet }) => total + outlet.backlog.bytes, 0),
    bytesIdle: 0,
    bytesUnallocated: 0,
    pools: [],
    interfaces: interfaces.map(({ index, address, mtu, outlet }) => ({
      flags: routing.interfaceState(index) === 'up' ? INTERFACE_UP : 0,
      queued: outlet.backlog.datagrams,
      minutesSinceChange: minutesSince(gateway.changedMs.get(address) ?? startMs),
      buffers: config.interfaces[index]?.queue ?? DEFAULT_QUEUE,
      bufferBytes: mtu,
      address,
    })),
    neighbors: neighborsOf(gateway),
  };
}

function routingParts(gateway: ManagedGateway): Buffer[] {
  const { routing, output } = gateway;
  const neighbors = neighborsOf(gateway);
  const interfaces = output.interfaces.map(({ index, address }) => ({
    address,
    up: routing.interfaceState(index) === 'up',
  }));
  const routes = gateway.knownNets().map(({ net, distance, via: [via] }) => ({
    net,
    hops: distance === undefined ? UNREACHABLE_HOPS : Math.min(distance, MAX_HOPS),
    neighbor: neighbors.findIndex(({ address }) => address === via) + 1,
  }));
  return splitIntoParts(routes, ROUTES_PER_PART).map((part) =>
    encode(ROUTING, { version: SOFTWARE_VERSION, interfaces, neighbors, routes: part }),
  );
}

/** Reads a group of parameters. A control poll sets parameters instead, and changes none if any of them is invalid. */
function parameters({ statistics }: ManagedGateway, { wanted, subtype, data }: Poll, nowMs: number): Reply {
  const isMatrix = subtype === PARAMETER_GROUP.matrix;
  if (!isMatrix && subtype !== PARAMETER_GROUP.throughput) return HMP_ERROR.badSubtype;
  const collection = isMatrix ? statistics.matrix : statistics.throughput;
  const values = new Map<number, number>([
    [PARAMETER.collect, Number(collection.isOn)],
    [PARAMETER.minutes, collection.minutes],
  ]);
  if (isMatrix) values.set(PARAMETER.controlProtocols, Number(statistics.countsControlProtocols));
  if (wanted === MESSAGE_TYPE.parameters) {
    return {
      parts: [
        encode(
          PARAMETERS,
          [...values].map(([number, value]) => ({ number, value })),
        ),
      ],
    };
  }
  const requested = decode(PARAMETERS, data);
  if (!requested.ok || requested.value.length === 0) return HMP_ERROR.malformedData;
  for (const { number, value } of requested.value) {
    if (!values.has(number)) return HMP_ERROR.unknownParameter;
    if (number === PARAMETER.minutes ? value === 0 : value > 1) return HMP_ERROR.badValue;
    values.set(number, value);
  }
  collection.set(
    values.get(PARAMETER.collect) === 1,
    values.get(PARAMETER.minutes) ?? collection.minutes,
    nowMs,
  );
  if (isMatrix) statistics.countsControlProtocols = values.get(PARAMETER.controlProtocols) === 1;
  return { parts: [Buffer.alloc(0)] };
}
