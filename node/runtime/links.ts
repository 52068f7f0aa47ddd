// A node's sockets on its nets, and the way of datagrams between them and its station.
import type { Station } from '../kinds/station';
import type { NameDirectory } from '../management/directory';
import type { NodeContainer } from '../platform/container-config';
import { readSocketsChoice, SOCKETS_VARIABLE } from '../platform/sockets-choice';
import { clockMs, log, messageOf } from '../platform/system';
import { toAddress, type Address } from '../wire/address';
import { BatchedSockets } from './sockets/batched';
import { openDgram } from './sockets/dgram';
import type { Intake, Sockets, Wiring } from './sockets/sockets';
import { serveTaps } from './tap-server';

export interface Links {
  /** The address on a bridge of the station that has this one on the catenet. */
  readonly carrierOf: (address: Address) => string;
  readonly carry: (iface: number, to: Address, bytes: Buffer) => boolean;
  /** From now on, what arrives goes to this station and to no earlier one. `after` follows each batch of deliveries. */
  serve(station: Station, after: () => void): void;
  /** Calls `then` once nothing more waits in the sockets. */
  onceDrained(then: () => void): void;
}

/** Either kind reads at least 32 datagrams of a socket in each turn of the event loop. */
const MAX_DRAIN_TURNS = 1000;

async function openSockets(wiring: Wiring, intake: Intake): Promise<Sockets> {
  const choice = readSocketsChoice(process.env[SOCKETS_VARIABLE]);
  if (choice === 'dgram') {
    log(`sockets: node:dgram, as ${SOCKETS_VARIABLE} asks`);
    return openDgram(wiring, intake);
  }
  try {
    return new BatchedSockets(wiring, intake);
  } catch (error) {
    const reason = `batched sockets cannot be had: ${messageOf(error).split('\n')[0]}`;
    if (choice === 'batched')
      throw new Error(`${SOCKETS_VARIABLE} is batched, but ${reason}`, { cause: error });
    log(`sockets: node:dgram, as ${reason}`);
    return openDgram(wiring, intake);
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

  let served: { station: Station; after: () => void } | undefined;
  let arrivals = 0;
  const intake: Intake = {
    receive(iface, from, bytes) {
      if (served === undefined) return;
      const [nowMs, tap] = [clockMs(), taps[iface]];
      if (tap && served.station.takes(iface, from))
        tap.copy({ clockMs: nowMs, from: directory.station(from), to: node.name, bytes });
      served.station.receive(iface, from, bytes, nowMs);
    },
    drop: (iface, datagrams) => served?.station.dropInput(iface, datagrams),
    fastPath: (iface) => (taps[iface] ? undefined : served?.station.fastPath),
    done() {
      arrivals++;
      served?.after();
    },
  };
  // Bound by address, because Docker names a container's interfaces in no fixed order.
  const sockets = await openSockets(
    { port, addresses, carriers, carrierOf, echoMs: () => (served?.station.config ?? node).timers.echoMs },
    intake,
  );
  const onceDrained = (then: () => void, turnsLeft = MAX_DRAIN_TURNS, seen = -1): void => {
    const before = arrivals;
    if (arrivals === seen || turnsLeft === 0) then();
    // Twice, so that the sockets are polled in between.
    else setImmediate(() => setImmediate(onceDrained, then, turnsLeft - 1, before));
  };
  return {
    carrierOf,
    carry: sockets.send,
    serve(station, after) {
      sockets.clear();
      served = { station, after };
    },
    onceDrained,
  };
}
