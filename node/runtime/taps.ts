// The monitor's side of a capture. Whoever wants a net subscribes to its channel in Redis; while anyone does, the
// monitor taps every interface on that net and publishes what it gets.
import type { Redis } from 'ioredis';
import { NameDirectory } from '../management/directory';
import type { MonitorContainer } from '../platform/container-config';
import { captureChannel } from '../platform/redis/sample-store';
import { clockMs } from '../platform/system';
import { toAddress, type Address } from '../wire/address';
import { emitRecord, MANAGEMENT_NET, MONITOR } from '../wire/tap';
import { logError } from './routine';
import { TapClient } from './tap-client';

/** How long a node's start waits for its taps, and a capture's start or end for a node. */
const START_TIMEOUT_MS = 3000;
const CATCH_UP_TIMEOUT_MS = 1000;

/** An interface of a node. */
interface Point {
  readonly node: string;
  readonly host: string;
  readonly address: Address;
  readonly channel: string;
  client?: TapClient;
}

export class Taps {
  private readonly points: readonly Point[];
  private wanted: ReadonlySet<string> = new Set();

  constructor(
    private readonly redis: Redis,
    private readonly config: MonitorContainer,
  ) {
    const directory = new NameDirectory(config.names);
    const hosts = new Map(Object.entries(config.nodes).map(([host, node]) => [node, host]));
    this.points = Object.entries(config.names.stations).flatMap(([dotted, node]) => {
      const [address, host] = [toAddress(dotted), hosts.get(node)];
      const channel = captureChannel(config.lab, directory.net(address));
      return host === undefined ? [] : { node, host, address, channel };
    });
  }

  /** Opens the taps that are wanted, and closes the others. */
  async review(): Promise<void> {
    const channels = await this.redis.pubsub('CHANNELS', captureChannel(this.config.lab, '*'));
    this.wanted = new Set(channels as string[]);
    for (const point of this.points) {
      if (!this.wanted.has(point.channel)) point.client?.close();
      else if (!point.client?.isOpen) this.open(point);
    }
  }

  /** Drops every tap, with the copies that are on their way. `review` opens those that are wanted again. */
  close(): void {
    this.wanted = new Set();
    for (const { client } of this.points) client?.close();
  }

  /** To be done before a node is given its faults, and so before it takes in its first datagram. */
  async prepare(node: string): Promise<void> {
    await this.review();
    const points = this.points.filter((point) => point.node === node && this.wanted.has(point.channel));
    await Promise.all(
      points.map(async (point) => {
        const { client } = point;
        // It may have been made to an earlier run of the node, or be waiting to try again.
        if (client?.isConnected && ((await client.catchUp(START_TIMEOUT_MS)) || client.isOpen)) return;
        await this.open(point).catchUp(START_TIMEOUT_MS);
      }),
    );
  }

  /** Done when the taps that are wanted are in place, and all that they have copied is published. */
  async catchUp(): Promise<void> {
    await this.review();
    await Promise.all(this.points.flatMap(({ client }) => client?.catchUp(CATCH_UP_TIMEOUT_MS) ?? []));
  }

  /** Takes a datagram that the monitor has sent to the node at that address, or had from it. */
  onManagement(way: 'sent' | 'received', host: string, bytes: Buffer): void {
    const channel = captureChannel(this.config.lab, MANAGEMENT_NET);
    if (!this.wanted.has(channel)) return;
    const node = this.config.nodes[host] ?? host;
    const [from, to] = way === 'sent' ? [MONITOR, node] : [node, MONITOR];
    void this.publish(channel, emitRecord({ kind: 'datagram', clockMs: clockMs(), from, to, bytes }));
  }

  private open(point: Point): TapClient {
    point.client?.close();
    return (point.client = new TapClient(point.host, this.config.port, point.address, (records) =>
      this.publish(point.channel, records),
    ));
  }

  private async publish(channel: string, records: Buffer): Promise<void> {
    await this.redis.publish(channel, records).catch(logError);
  }
}
