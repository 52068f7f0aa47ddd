// Opens a node's sockets on its nets, and passes datagrams between the sockets and the station.
import type { Station } from '../kinds/station';
import type { NameDirectory } from '../management/directory';
import type { NodeContainer } from '../platform/container-config';
import { readSocketsChoice, SOCKETS_VARIABLE } from '../platform/sockets-choice';
import { log, messageOf } from '../platform/system';
import { toAddress, type Address } from '../wire/address';
import { prefixOfInterface } from '../wire/classful';
import { BatchedSockets } from './sockets/batched';
import { openDgram } from './sockets/dgram';
import type { SocketListener, SocketOptions, Sockets } from './sockets/sockets';
import { serveTaps } from './tap-server';

export interface Links {
  /** Returns the container address that carries the UDP datagrams for a catenet address. */
  readonly carrierOf: (address: Address) => string;
  readonly carry: (iface: number, to: Address, bytes: Buffer) => boolean;
  /**
   * Delivers all further datagrams to this station instead of the previous one. `beginCall` returns the time of each
   * delivery, and `after` is called after each batch.
   */
  serve(station: Station, beginCall: () => number, after: () => void): void;
  /** Calls `then` once no datagram is waiting in the sockets. */
  onceDrained(then: () => void): void;
}

/** Both kinds of socket read at least 32 waiting datagrams in each iteration of the event loop. */
const MAX_DRAIN_ITERATIONS = 1000;

async function openSockets(options: SocketOptions, listener: SocketListener): Promise<Sockets> {
  const choice = readSocketsChoice(process.env[SOCKETS_VARIABLE]);
  if (choice === 'dgram') {
    log(`sockets: node:dgram, as ${SOCKETS_VARIABLE} asks`);
    return openDgram(options, listener);
  }
  try {
    return new BatchedSockets(options, listener);
  } catch (error) {
    const reason = `batched sockets are not available: ${messageOf(error).split('\n')[0]}`;
    if (choice === 'batched')
      throw new Error(`${SOCKETS_VARIABLE} is batched, but ${reason}`, { cause: error });
    log(`sockets: node:dgram, as ${reason}`);
    return openDgram(options, listener);
  }
}

export async function openLinks(
  { node, port, management, underlay }: NodeContainer,
  directory: NameDirectory,
): Promise<Links> {
  const carriers = new Map(Object.entries(underlay).map(([address, udp]) => [toAddress(address), udp]));
  const carrierOf = (address: Address): string => {
    const udp = carriers.get(address);
    if (udp === undefined) throw new Error('a station has no address in the underlay');
    return udp;
  };
  const addresses = node.interfaces.map(({ address }) => toAddress(address));
  const { taps } = await serveTaps(management, port, addresses);

  let served: { station: Station; beginCall: () => number; after: () => void } | undefined;
  let batches = 0;
  const listener: SocketListener = {
    receive(iface, from, bytes) {
      if (served === undefined) return;
      const [nowMs, tap] = [served.beginCall(), taps[iface]];
      if (tap && served.station.accepts(iface, from))
        tap.copy({ clockMs: nowMs, from: directory.station(from), to: node.name, bytes });
      served.station.receive(iface, from, bytes, nowMs);
    },
    drop: (iface, datagrams) => served?.station.dropInput(iface, datagrams),
    fastPath: (iface) => (taps[iface] ? undefined : served?.station.fastPath),
    onBatchEnd() {
      batches++;
      served?.after();
    },
  };
  // Sockets are bound by address, because Docker names a container's interfaces in no fixed order.
  const sockets = await openSockets(
    {
      port,
      addresses,
      prefixes: node.interfaces.map(prefixOfInterface),
      carriers,
      carrierOf,
      echoMs: () => (served?.station.config ?? node).timers.echoMs,
    },
    listener,
  );
  const onceDrained = (then: () => void, iterationsLeft = MAX_DRAIN_ITERATIONS, seen = -1): void => {
    const before = batches;
    if (batches === seen || iterationsLeft === 0) then();
    // Two nested calls ensure that the event loop polls the sockets in between.
    else setImmediate(() => setImmediate(onceDrained, then, iterationsLeft - 1, before));
  };
  return {
    carrierOf,
    carry: sockets.send,
    serve(station, beginCall, after) {
      sockets.clear();
      served = { station, beginCall, after };
    },
    onceDrained,
  };
}
