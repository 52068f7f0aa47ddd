// Polls a gateway of a running lab for one message of the Host Monitoring Protocol (RFC 869).
import { scaledSecondMs } from '../../../node/base/config';
import { centerKey, trapCounter } from '../../../node/ip/counters';
import { LOST_TRAPS } from '../../../node/management/sample';
import { formatAddress } from '../../../node/wire/address';
import { encode, type Codec } from '../../../node/wire/codec';
import { HMP_ERROR, MESSAGE_TYPE, PASSWORD } from '../../../node/wire/hmp';
import {
  INTERFACE_UP,
  MATRIX,
  PARAMETER,
  PARAMETER_GROUP,
  PARAMETERS,
  ROUTING,
  STATUS,
  STATUS_FLAG,
  THROUGHPUT,
} from '../../../node/wire/hmp-gateway';
import { TRAP_KINDS } from '../../../node/wire/traps';
import { EnvironmentError, InputError } from '../../base/errors';
import { throughCenter } from '../../management/center';
import { HmpPoller, HmpRefusedError } from '../../management/hmp';
import type { Message } from '../../report/message';
import { centerOf, lookUp, type Host } from '../../topology/common/topology';
import { withGateway, type AttachedGateway } from './attached-gateway';
import type { LabOptions } from './common/options';

export const HMP_MESSAGES = ['status', 'throughput', 'matrix', 'traps', 'routing'] as const;
export type HmpMessageName = (typeof HMP_MESSAGES)[number];

/** How long a poll for statistics waits for the gateway's first collection interval to end. */
const FIRST_INTERVAL_TIMEOUT_MS = 5000;
const RETRY_MS = 200;
/** In a routing message, a larger number of hops means that the net is unreachable. */
const MAX_HOPS = 127;

export interface HmpOptions {
  /** By default, the lab's own password. */
  readonly password?: number;
  /** Polls over the management net, even if the lab has an operations center. */
  readonly direct?: boolean;
  /** If any of these three is given, the poll sets the parameters and returns their new values. */
  readonly collect?: 'on' | 'off';
  readonly minutes?: number;
  readonly controlProtocols?: 'on' | 'off';
}

interface ParameterChange {
  readonly group: number;
  readonly values: readonly { readonly number: number; readonly value: number }[];
}

const READERS: Record<HmpMessageName, (poller: HmpPoller, attached: AttachedGateway) => Promise<Message>> = {
  status: readStatus,
  throughput: readThroughput,
  matrix: readTrafficMatrix,
  routing: readRouting,
  traps: readTraps,
};

/** Throws `Refused` if the gateway answers with an error, or ignores a wrong password. */
export async function pollGateway(
  name: string,
  message: HmpMessageName,
  options: HmpOptions & LabOptions,
): Promise<Message> {
  const change = parameterChangeOf(message, options);
  return withGateway(name, options, (attached) => {
    const { lab, gateway, topology } = attached;
    const center = options.direct ? undefined : centerOf(topology);
    if (center && !attached.isRunning(center.name))
      throw new EnvironmentError(
        `the operations center ${center.name} is not running; "--direct" uses the management net instead`,
      );
    if (center && message === 'traps') return readTrapsAtCenter(center, attached);
    const poller = new HmpPoller(
      center ? throughCenter(lab, topology) : lab,
      gateway.name,
      options.password ?? topology.hmpPassword ?? PASSWORD,
    );
    if (message !== 'traps') attached.requireRunning();
    return change ? setParameters(poller, change) : READERS[message](poller, attached);
  });
}

function parameterChangeOf(
  message: HmpMessageName,
  { collect, minutes, controlProtocols }: HmpOptions,
): ParameterChange | undefined {
  const toBit = (word: string | undefined): number | undefined =>
    word === undefined ? undefined : Number(word === 'on');
  const given = { collect: toBit(collect), minutes, controlProtocols: toBit(controlProtocols) };
  const values = Object.entries(given).flatMap(([name, value]) =>
    value === undefined ? [] : { number: PARAMETER[name as keyof typeof given], value },
  );
  if (values.length === 0) return undefined;
  if (message !== 'throughput' && message !== 'matrix')
    throw new InputError('only "throughput" and "matrix" have parameters to set');
  return { group: PARAMETER_GROUP[message], values };
}

async function setParameters(poller: HmpPoller, { group, values }: ParameterChange): Promise<Message> {
  await poller.poll({ wanted: MESSAGE_TYPE.control, subtype: group, data: encode(PARAMETERS, values) });
  const [current] = (await poller.fetch(PARAMETERS, MESSAGE_TYPE.parameters, group)).parts;
  return Object.fromEntries(
    Object.entries(PARAMETER).flatMap(([name, number]) =>
      current.filter((each) => each.number === number).map(({ value }) => [name, value]),
    ),
  );
}

/** A gateway has no statistics until its first collection interval has ended, so this retries for a short time. */
async function fetchStatistics<T>(
  poller: HmpPoller,
  { lab, gateway }: AttachedGateway,
  kind: 'throughput' | 'matrix',
  codec: Codec<T>,
): Promise<{ sequenceNumber: number; parts: [T, ...T[]] }> {
  const deadlineMs = lab.now() + FIRST_INTERVAL_TIMEOUT_MS;
  for (;;) {
    try {
      return await poller.fetch(codec, MESSAGE_TYPE[kind]);
    } catch (error) {
      if (!(error instanceof HmpRefusedError && error.code === HMP_ERROR.unspecified)) throw error;
      const [values] = (await poller.fetch(PARAMETERS, MESSAGE_TYPE.parameters, PARAMETER_GROUP[kind])).parts;
      const valueOf = (wanted: number): number => values.find(({ number }) => number === wanted)?.value ?? 0;
      if (valueOf(PARAMETER.collect) === 0)
        throw new HmpRefusedError(
          `${error.message}; it is not collecting statistics: start that with "--collect on"`,
        );
      const seconds = (valueOf(PARAMETER.minutes) * 60 * scaledSecondMs(gateway.timers)) / 1000;
      if (lab.now() > deadlineMs)
        throw new HmpRefusedError(
          `${error.message}; its first interval, of ${Math.round(seconds)}s, has not ended`,
        );
    }
    await lab.sleepUntil(lab.now() + RETRY_MS);
  }
}

const upOrDown = (isUp: boolean): string => (isUp ? 'up' : 'down');

async function readStatus(poller: HmpPoller, { directory }: AttachedGateway): Promise<Message> {
  const [status] = (await poller.fetch(STATUS, MESSAGE_TYPE.status)).parts;
  const { version, minutesSinceRestart, updateSequenceNumber, bytesInUse } = status;
  return {
    version,
    minutesSinceRestart,
    running: Object.entries(STATUS_FLAG)
      .flatMap(([name, bit]) => (status.flags & bit ? name : []))
      .join(' '),
    updateSequenceNumber,
    bytesInUse,
    interfaces: status.interfaces.map(({ address, flags, ...rest }) => ({
      net: directory.net(address),
      address: formatAddress(address),
      state: upOrDown((flags & INTERFACE_UP) !== 0),
      ...rest,
    })),
    neighbors: status.neighbors.map(({ address, up }) => ({
      neighbor: directory.station(address),
      address: formatAddress(address),
      state: upOrDown(up),
    })),
  };
}

async function readThroughput(poller: HmpPoller, attached: AttachedGateway): Promise<Message> {
  const { directory } = attached;
  const { sequenceNumber, parts } = await fetchStatistics(poller, attached, 'throughput', THROUGHPUT);
  const [{ minutes, hostUnreachable, netUnreachable, interfaces, neighbors }] = parts;
  return {
    interval: sequenceNumber,
    minutes,
    hostUnreachable,
    netUnreachable,
    interfaces: interfaces.map(({ address, ...counts }) => ({ net: directory.net(address), ...counts })),
    neighbors: neighbors.map(({ address, ...counts }) => ({
      neighbor: directory.station(address),
      net: directory.net(address),
      ...counts,
    })),
  };
}

async function readTrafficMatrix(poller: HmpPoller, attached: AttachedGateway): Promise<Message> {
  const { directory } = attached;
  const { sequenceNumber, parts } = await fetchStatistics(poller, attached, 'matrix', MATRIX);
  const pairs = parts
    .flatMap(({ entries }) => entries)
    .map(({ source, destination, protocol, there, back }) => ({
      source: directory.station(source),
      destination: directory.station(destination),
      protocol,
      there,
      back,
    }));
  return { interval: sequenceNumber, minutes: parts[0].minutes, lost: parts[0].lost, pairs };
}

async function readRouting(poller: HmpPoller, { directory }: AttachedGateway): Promise<Message> {
  const { parts } = await poller.fetch(ROUTING, MESSAGE_TYPE.routing);
  const routes = parts.flatMap(({ routes, neighbors }) =>
    routes.map(({ net, hops, neighbor }) => {
      const via = neighbors[neighbor - 1];
      return {
        net: directory.net(net),
        hops: hops > MAX_HOPS ? null : hops,
        via: via ? directory.station(via.address) : null,
      };
    }),
  );
  return { routes };
}

/** The operations center stores only how many traps of each kind have reached it. */
async function readTrapsAtCenter({ name }: Host, { lab, gateway }: AttachedGateway): Promise<Message> {
  const { counters } = lookUp(await lab.sample([name]), name);
  const traps = [...TRAP_KINDS, LOST_TRAPS].map((kind) => ({
    kind,
    count: Number(counters.get(`${centerKey(gateway.name)}.${trapCounter(kind)}`) ?? 0n),
  }));
  return { traps: traps.filter(({ count }) => count > 0) };
}

/** A gateway sends traps without being polled, so this reads the traps that the monitor has stored. */
async function readTraps(_poller: HmpPoller, { lab, gateway }: AttachedGateway): Promise<Message> {
  const traps = (await lab.traps())
    .filter(({ node }) => node === gateway.name)
    .map(({ atMs, kind, count, details }) => ({ at: new Date(atMs).toISOString(), kind, count, details }));
  return { traps };
}
