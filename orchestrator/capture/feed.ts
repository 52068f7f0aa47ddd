import { captureChannel } from '../../node/platform/redis/keys';
import { parseRecords } from '../../node/wire/tap';
import { EnvironmentError } from '../base/errors';
import type { PacketListener } from '../lab/packet-listener';
import { RedisConnection } from '../store/connection';
import { HOLD_MS, Sorter } from './sorter';

/** How long the end of a capture waits for the captured packets that are still in transit. */
const CLOSE_TIMEOUT_MS = 2000;

/** Receives the packets that the monitor of a container lab publishes. The nodes capture only while a feed is open. */
export class CaptureFeed {
  /** Resolves if Redis closes the connection, because it has stopped or because too much data was left unread. */
  readonly broken: Promise<void>;
  private isBroken = false;
  private onBroken = (): void => {};
  private readonly sorter: Sorter;
  private readonly timer: NodeJS.Timeout;

  private constructor(
    private readonly url: string,
    private readonly lab: string,
    private readonly subscriber: RedisConnection,
    private readonly listener: PacketListener,
  ) {
    this.broken = new Promise((resolve) => (this.onBroken = resolve));
    this.sorter = new Sorter((net, packet) => listener.onPacket(net, packet));
    // After a pause of this process, setImmediate lets the packets that wait in the socket reach the sorter first.
    const release = (): void => void setImmediate(() => this.sorter.release(performance.now()));
    this.timer = setInterval(release, HOLD_MS / 5).unref();
  }

  static async open(url: string, lab: string, listener: PacketListener): Promise<CaptureFeed> {
    const feed = new CaptureFeed(url, lab, await RedisConnection.open(url), listener);
    try {
      await feed.subscribe();
    } catch (error) {
      feed.drop();
      throw error;
    }
    return feed;
  }

  /** Waits until the nodes capture, and all captured packets have arrived. Returns false if the monitor does not confirm. */
  async catchUp(signal: AbortSignal): Promise<boolean> {
    const redis = await RedisConnection.open(this.url);
    try {
      const isDone = await redis.withRequestQueue(this.lab, (queue) => queue.catchUpTaps(signal));
      // The answer to the ping arrives after everything that was published before it.
      await this.subscriber.withClient((client) => client.ping());
      return isDone;
    } finally {
      redis.close();
    }
  }

  /** Gives the listener the last packets, and closes the feed. Returns false if some packets may be missing. */
  async close(): Promise<boolean> {
    try {
      return !this.isBroken && (await this.catchUp(AbortSignal.timeout(CLOSE_TIMEOUT_MS)));
    } catch (error) {
      if (error instanceof EnvironmentError) return false;
      throw error;
    } finally {
      this.drop();
    }
  }

  /** Closes the feed at once. The listener still gets the packets that have already arrived. */
  drop(): void {
    clearInterval(this.timer);
    this.subscriber.close();
    this.sorter.release(Infinity);
  }

  private subscribe(): Promise<void> {
    const nets = new Map([...this.listener.nets].map((net) => [captureChannel(this.lab, net), net]));
    return this.subscriber.withClient(async (client) => {
      client.on('end', () => {
        this.isBroken = true;
        this.onBroken();
      });
      client.on('messageBuffer', (channel: Buffer, message: Buffer) => {
        const net = nets.get(channel.toString());
        if (net === undefined || this.isBroken) return;
        for (const record of parseRecords(message).records) {
          if (record.kind === 'datagram') this.sorter.add(net, record, performance.now());
          if (record.kind === 'missed') this.listener.onMissed(net, record.count);
        }
      });
      await client.subscribe(...nets.keys());
    });
  }
}
