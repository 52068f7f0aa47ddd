// A node's sockets on its nets, and the way of datagrams between them and its station.
import type { NodeContainer } from '../container';
import { itemAt } from '../engine';
import type { Directory } from '../monitor/directory';
import type { Station } from '../station';
import { toAddress, type Address } from '../wire/address';
import { bindUdp, clockMs, sendUdp } from './system';
import { serveTaps } from './tap-server';

export interface Links {
  /** The address on a bridge of the station that has this one on the catenet. */
  readonly carrierOf: (address: Address) => string;
  readonly carry: (iface: number, to: Address, bytes: Buffer) => boolean;
  /** From now on, what arrives goes to this station and to no earlier one. `after` follows each delivery. */
  serve(station: Station, after: () => void): void;
  /** Calls `then` once nothing more waits in the sockets. */
  onceDrained(then: () => void): void;
}

/** Node reads up to 32 datagrams of a socket in each turn of its loop. */
const MAX_DRAIN_TURNS = 1000;

export async function openLinks(
  { node, port, management, underlay }: NodeContainer,
  directory: Directory,
): Promise<Links> {
  const carriers = new Map(Object.entries(underlay).map(([address, udp]) => [toAddress(address), udp]));
  const senders = new Map([...carriers].map(([address, udp]) => [udp, address]));
  const carrierOf = (address: Address): string => {
    const udp = carriers.get(address);
    if (udp === undefined) throw new Error('a station has no address in the underlay');
    return udp;
  };
  const addresses = node.interfaces.map(({ address }) => toAddress(address));
  // Bound by address, because Docker names a container's interfaces in no fixed order.
  const sockets = await Promise.all(addresses.map((address) => bindUdp(carrierOf(address), port)));
  const { taps } = await serveTaps(management, port, addresses);

  let served: { station: Station; after: () => void } | undefined;
  let arrivals = 0;
  sockets.forEach((socket, iface) =>
    socket.on('message', (bytes, { address }) => {
      arrivals++;
      if (served === undefined) return;
      const [from, nowMs, tap] = [senders.get(address) ?? 0, clockMs(), taps[iface]];
      if (tap && served.station.takes(iface, from))
        tap.copy({ clockMs: nowMs, from: directory.station(from), to: node.name, bytes });
      served.station.receive(iface, from, bytes, nowMs);
      served.after();
    }),
  );
  const onceDrained = (then: () => void, turnsLeft = MAX_DRAIN_TURNS, seen = -1): void => {
    const before = arrivals;
    if (arrivals === seen || turnsLeft === 0) then();
    // Twice, so that the sockets are polled in between.
    else setImmediate(() => setImmediate(onceDrained, then, turnsLeft - 1, before));
  };
  return {
    carrierOf,
    carry: (iface, to, bytes) => sendUdp(itemAt(sockets, iface), bytes, carrierOf(to), port),
    serve: (station, after) => void (served = { station, after }),
    onceDrained,
  };
}
