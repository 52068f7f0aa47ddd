import { captureChannel } from '../../node/platform/redis/sample-store';
import { parseRecords } from '../../node/wire/tap';
import { EnvironmentError } from '../base/errors';
import type { PacketListener } from '../lab/packet-listener';
import { RedisConnection } from '../store/connection';
import { HOLD_MS, Sorter } from './sorter';

/** How long the end of a capture waits for the copies that are still on their way. */
const LAST_COPIES_MS = 2000;

/** The datagrams of a lab in containers, as its monitor publishes them. The nodes copy them while this is open. */
export class CaptureFeed {
  /** Settles if Redis ends the connection: it has stopped, or too much was left unread. */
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
    this.sorter = new Sorter((net, crossing) => listener.onPacket(net, crossing));
    // Through setImmediate, so that after a pause of this process what waits in the socket is sorted in first.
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

  /** Done when the taps are in place, and what they have copied has come. False if the monitor did not see to it. */
  async catchUp(signal: AbortSignal): Promise<boolean> {
    const redis = await RedisConnection.open(this.url);
    try {
      const isDone = await redis.withRequestQueue(this.lab, (queue) => queue.catchUpTaps(signal));
      // Its answer comes after all that was published.
      await this.subscriber.withClient((client) => client.ping());
      return isDone;
    } finally {
      redis.close();
    }
  }

  /** Shows the listener the last datagrams. False if some may never have come. */
  async close(): Promise<boolean> {
    try {
      return !this.isBroken && (await this.catchUp(AbortSignal.timeout(LAST_COPIES_MS)));
    } catch (error) {
      if (error instanceof EnvironmentError) return false;
      throw error;
    } finally {
      this.drop();
    }
  }

  /** Ends at once, with what has come. */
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
