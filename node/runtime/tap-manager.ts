// The monitor's side of a capture. A process that wants to capture a net subscribes to the net's channel in Redis.
// While a channel has a subscriber, the monitor taps every interface on that net and publishes the records.
import type { Redis } from 'ioredis';
import { NameDirectory } from '../management/directory';
import type { MonitorContainer } from '../platform/container-config';
import { captureChannel } from '../platform/redis/keys';
import { clockMs } from '../platform/system';
import { toAddress, type Address } from '../wire/address';
import { emitRecord, MANAGEMENT_NET, MONITOR } from '../wire/tap';
import { logError } from './common/log-error';
import { TapClient } from './tap-client';

/** How long the start of a node waits for its taps. */
const START_TIMEOUT_MS = 3000;
/** How long the start or the end of a capture waits for a node. */
const CATCH_UP_TIMEOUT_MS = 1000;

/** An interface of a node, where a tap can be opened. */
interface TapPoint {
  readonly node: string;
  readonly host: string;
  readonly address: Address;
  readonly channel: string;
  client?: TapClient;
}

export class TapManager {
  private readonly points: readonly TapPoint[];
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

  /** Opens the taps whose channels have a subscriber, and closes the others. */
  async update(): Promise<void> {
    const channels = await this.redis.pubsub('CHANNELS', captureChannel(this.config.lab, '*'));
    this.wanted = new Set(channels as string[]);
    for (const point of this.points) {
      if (!this.wanted.has(point.channel)) point.client?.close();
      else if (!point.client?.isOpen) this.open(point);
    }
  }

  /** Closes every tap, and discards the copies that are in transit. `update` opens the wanted taps again. */
  close(): void {
    this.wanted = new Set();
    for (const { client } of this.points) client?.close();
  }

  /** Opens a node's taps. Call it before the node is sent its faults, so that its first datagram is captured. */
  async prepare(node: string): Promise<void> {
    await this.update();
    const points = this.points.filter((point) => point.node === node && this.wanted.has(point.channel));
    await Promise.all(
      points.map(async (point) => {
        const { client } = point;
        // An existing connection may lead to an earlier run of the node, or may still be waiting to retry.
        if (client?.isConnected && ((await client.catchUp(START_TIMEOUT_MS)) || client.isOpen)) return;
        await this.open(point).catchUp(START_TIMEOUT_MS);
      }),
    );
  }

  /** Resolves when the wanted taps are open, and everything that they have copied so far has been published. */
  async catchUp(): Promise<void> {
    await this.update();
    await Promise.all(this.points.flatMap(({ client }) => client?.catchUp(CATCH_UP_TIMEOUT_MS) ?? []));
  }

  /** Captures a datagram that the monitor has sent to the node at `host`, or received from it. */
  onManagement(direction: 'sent' | 'received', host: string, bytes: Buffer): void {
    const channel = captureChannel(this.config.lab, MANAGEMENT_NET);
    if (!this.wanted.has(channel)) return;
    const node = this.config.nodes[host] ?? host;
    const [from, to] = direction === 'sent' ? [MONITOR, node] : [node, MONITOR];
    void this.publish(channel, emitRecord({ kind: 'datagram', clockMs: clockMs(), from, to, bytes }));
  }

  private open(point: TapPoint): TapClient {
    point.client?.close();
    return (point.client = new TapClient(point.host, this.config.port, point.address, (records) =>
      this.publish(point.channel, records),
    ));
  }

  private async publish(channel: string, records: Buffer): Promise<void> {
    await this.redis.publish(channel, records).catch(logError);
  }
}
