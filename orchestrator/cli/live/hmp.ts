// `hmp`: polls a gateway for one of RFC 869's messages, and prints it.
import { scaledSecondMs } from '../../../node/base/config';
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
import { EXIT, InputError } from '../../base/errors';
import { noSuch } from '../../base/wording';
import { HmpPoller, Refused } from '../../management/hmp';
import { toJson } from '../../report/json';
import { describeMessage, type Message } from '../../report/message';
import { note, print } from '../io';
import { withGateway, type LiveGateway } from './gateway';

const MESSAGES = ['status', 'throughput', 'matrix', 'traps', 'routing'] as const;
/** A first interval that ends within this is waited for. */
const INTERVAL_TIMEOUT_MS = 5000;
const RETRY_MS = 200;

export interface HmpOptions {
  readonly lab?: string;
  readonly json?: boolean;
  readonly password?: number;
  readonly collect?: 'on' | 'off';
  readonly minutes?: number;
  readonly controlProtocols?: 'on' | 'off';
}

export async function hmp(node: string, wanted: string, options: HmpOptions): Promise<number> {
  const message = MESSAGES.find((each) => each === wanted);
  if (message === undefined) throw new InputError(noSuch('message', wanted, MESSAGES));
  const settings = settingsOf(message, options);
  return withGateway(options.lab, node, async (live) => {
    const poller = new HmpPoller(
      live.lab,
      live.gateway.name,
      options.password ?? live.topology.hmpPassword ?? PASSWORD,
    );
    if (message !== 'traps') live.mustRun();
    try {
      const read = settings ? await setParameters(poller, settings) : await READERS[message](poller, live);
      print(options.json ? toJson(read) : describeMessage(read));
      return EXIT.passed;
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      note(error.message);
      return EXIT.failed;
    }
  });
}

interface Settings {
  readonly group: number;
  readonly values: readonly { readonly number: number; readonly value: number }[];
}

function settingsOf(
  message: (typeof MESSAGES)[number],
  { collect, minutes, controlProtocols }: HmpOptions,
): Settings | undefined {
  const onOrOff = (word: string | undefined): number | undefined =>
    word === undefined ? undefined : Number(word === 'on');
  const given = { collect: onOrOff(collect), minutes, controlProtocols: onOrOff(controlProtocols) };
  const values = Object.entries(given).flatMap(([name, value]) =>
    value === undefined ? [] : { number: PARAMETER[name as keyof typeof given], value },
  );
  if (values.length === 0) return undefined;
  if (message !== 'throughput' && message !== 'matrix')
    throw new InputError('only "throughput" and "matrix" have parameters to set');
  return { group: PARAMETER_GROUP[message], values };
}

async function setParameters(poller: HmpPoller, { group, values }: Settings): Promise<Message> {
  await poller.poll({ wanted: MESSAGE_TYPE.control, subtype: group, data: encode(PARAMETERS, values) });
  const [now] = (await poller.fetch(PARAMETERS, MESSAGE_TYPE.parameters, group)).parts;
  return Object.fromEntries(
    Object.entries(PARAMETER).flatMap(([name, number]) =>
      now.filter((each) => each.number === number).map(({ value }) => [name, value]),
    ),
  );
}

/** A gateway has no statistics until its first interval has ended. */
async function fetchStatistics<T>(
  poller: HmpPoller,
  { lab, gateway }: LiveGateway,
  kind: 'throughput' | 'matrix',
  codec: Codec<T>,
): Promise<{ sequenceNumber: number; parts: [T, ...T[]] }> {
  for (const giveUpMs = lab.now() + INTERVAL_TIMEOUT_MS; ; await lab.sleepUntil(lab.now() + RETRY_MS)) {
    try {
      return await poller.fetch(codec, MESSAGE_TYPE[kind]);
    } catch (error) {
      if (!(error instanceof Refused && error.code === HMP_ERROR.unspecified)) throw error;
      const [values] = (await poller.fetch(PARAMETERS, MESSAGE_TYPE.parameters, PARAMETER_GROUP[kind])).parts;
      const valueOf = (wanted: number): number => values.find(({ number }) => number === wanted)?.value ?? 0;
      if (valueOf(PARAMETER.collect) === 0)
        throw new Refused(`${error.message}; it is not collecting, which "--collect on" starts`);
      const seconds = (valueOf(PARAMETER.minutes) * 60 * scaledSecondMs(gateway.timers)) / 1000;
      if (lab.now() > giveUpMs)
        throw new Refused(`${error.message}; its first interval, of ${Math.round(seconds)}s, has not ended`);
    }
  }
}

const stateOf = (up: boolean): string => (up ? 'up' : 'down');

const READERS: Record<(typeof MESSAGES)[number], (poller: HmpPoller, live: LiveGateway) => Promise<Message>> =
  {
    async status(poller, { directory }) {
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
          state: stateOf((flags & INTERFACE_UP) !== 0),
          ...rest,
        })),
        neighbors: status.neighbors.map(({ address, up }) => ({
          neighbor: directory.station(address),
          address: formatAddress(address),
          state: stateOf(up),
        })),
      };
    },

    async throughput(poller, live) {
      const { directory } = live;
      const { sequenceNumber, parts } = await fetchStatistics(poller, live, 'throughput', THROUGHPUT);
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
    },

    async matrix(poller, live) {
      const { directory } = live;
      const { sequenceNumber, parts } = await fetchStatistics(poller, live, 'matrix', MATRIX);
      const pairs = parts
        .flatMap(({ entries }) => entries)
        .map(({ source, destination, protocol, there, back }) => {
          return {
            source: directory.station(source),
            destination: directory.station(destination),
            protocol,
            there,
            back,
          };
        });
      return { interval: sequenceNumber, minutes: parts[0].minutes, lost: parts[0].lost, pairs };
    },

    async routing(poller, { directory }) {
      const { parts } = await poller.fetch(ROUTING, MESSAGE_TYPE.routing);
      const routes = parts.flatMap(({ routes, neighbors }) =>
        routes.map(({ net, hops, neighbor }) => {
          const via = neighbors[neighbor - 1];
          return {
            net: directory.net(net),
            hops: hops > 127 ? null : hops,
            via: via ? directory.station(via.address) : null,
          };
        }),
      );
      return { routes };
    },

    /** A gateway sends its traps unasked: these are the ones that the monitor has kept. */
    async traps(_poller, { lab, gateway }) {
      const own = (await lab.traps()).filter(({ node }) => node === gateway.name);
      return {
        traps: own.map(({ atMs, kind, count, details }) => ({
          at: new Date(atMs).toISOString(),
          kind,
          count,
          details,
        })),
      };
    },
  };
