import { randomInt } from 'node:crypto';
import type { NodeContainer } from '../container';
import { itemAt } from '../engine';
import { Agent } from '../monitor/agent';
import { Directory } from '../monitor/directory';
import { seededRandom } from '../random';
import { Station } from '../station';
import { toAddress } from '../wire/address';
import { NO_FAULTS } from '../wire/command';
import { bindUdp, clockMs, log, sendUdp } from './system';

/** A node that has not heard from the monitor by then starts without it, and so without faults. */
const MONITOR_WAIT_MS = 15_000;
/** How long a stopped node waits for the monitor to take its last counters: over one sample interval. */
const HANDOVER_MS = 1500;

/** Runs a gateway or a host on real sockets, with one real timer. */
export async function runNode({ node, seed, port, management, underlay }: NodeContainer): Promise<void> {
  const carriers = new Map(Object.entries(underlay).map(([address, udp]) => [toAddress(address), udp]));
  const senders = new Map([...carriers].map(([address, udp]) => [udp, address]));
  const carrierOf = (address: number): string => {
    const udp = carriers.get(address);
    if (udp === undefined) throw new Error('a station has no address in the underlay');
    return udp;
  };
  const directory = new Directory({
    nets: Object.fromEntries(node.interfaces.map(({ address, net }) => [address, net])),
    stations: Object.fromEntries(node.interfaces.flatMap(({ stations }) => Object.entries(stations))),
  });

  // Bound by address, because Docker names a container's interfaces in no fixed order.
  const sockets = await Promise.all(
    node.interfaces.map(({ address }) => bindUdp(carrierOf(toAddress(address)), port)),
  );
  const station = new Station(node, {
    bootId: randomInt(2 ** 32),
    random: seededRandom(seed, node.name),
    carry: (iface, to, bytes) => sendUdp(itemAt(sockets, iface), bytes, carrierOf(to), port),
    log: (event) => log(directory.describe(event)),
  });

  let timer: NodeJS.Timeout | undefined;
  let timerMs = Infinity;
  const arm = (): void => {
    const deadline = station.nextDeadline();
    if (deadline >= timerMs) return;
    clearTimeout(timer);
    timerMs = deadline;
    // Through setImmediate, so that replies already in a socket are read before their echoes are judged.
    timer = setTimeout(() => setImmediate(wake), Math.max(0, Math.ceil(deadline - clockMs())));
  };
  const wake = (): void => {
    clearTimeout(timer);
    timerMs = Infinity;
    station.onTime(clockMs());
    arm();
  };

  sockets.forEach((socket, iface) =>
    socket.on('message', (bytes, { address }) => {
      station.receive(iface, senders.get(address) ?? 0, bytes, clockMs());
      arm();
    }),
  );

  const agent = new Agent(station, toAddress(management));
  const hmp = await bindUdp(management, port);
  hmp.on('message', (bytes, from) => {
    const answer = agent.answer(bytes, clockMs());
    if (answer) sendUdp(hmp, answer, from.address, from.port);
    // A moment's grace lets the answer leave.
    if (agent.hasHandedOver) setTimeout(() => process.exit(0), 10);
    arm();
  });

  setTimeout(() => {
    if (station.phase !== 'waiting') return;
    log('no word from the monitor: starting without it');
    station.command(NO_FAULTS, clockMs());
    arm();
  }, MONITOR_WAIT_MS);

  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      log('stopping');
      station.stop();
      setTimeout(() => process.exit(0), HANDOVER_MS);
    });
  }
  log(
    `${node.kind} ${node.name} on ${node.interfaces.map(({ net, address }) => `${net} (${address})`).join(', ')}`,
  );
}
