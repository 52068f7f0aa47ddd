import type { Injector } from '../../../node/wire/command';
import { CaptureFeed } from '../../capture/feed';
import { initialFaults } from '../../faults/active-faults';
import type { PacketListener } from '../../lab/packet-listener';
import { RedisConnection } from '../../store/connection';
import type { Lease } from '../../store/lease';
import type { Topology } from '../../topology/topology';
import { awaitLease } from './attach';
import type { Containers } from './containers';
import { DockerLab } from './lab';
import { writeRecord } from './record';

export interface Capture {
  /** It is shown the lab's datagrams, from a scenario's first until its end. */
  readonly listener: PacketListener;
  readonly note: (text: string) => void;
}

/** What one scenario asks of a lab. */
export interface Occupant {
  readonly topology: Topology;
  readonly seed: number;
  readonly injector: Injector;
  readonly signal?: AbortSignal;
  readonly capture?: Capture;
}

export const startingNodes = ({ nodes }: Topology): string[] =>
  [...nodes.values()].filter(({ start }) => start).map(({ name }) => name);

/** This process's sole hold on a lab, for one scenario after another. */
export class LabHandle {
  private lab: DockerLab | undefined;
  private capturing: { readonly feed: CaptureFeed; readonly note: Capture['note'] } | undefined;

  private constructor(
    readonly name: string,
    readonly containers: Containers,
    readonly redisUrl: string,
    readonly redis: RedisConnection,
    readonly lease: Lease,
  ) {}

  /** Refused while another run has the lab. `redis` is the handle's from now on. */
  static async take(
    name: string,
    containers: Containers,
    redisUrl: string,
    redis: RedisConnection,
    signal?: AbortSignal,
  ): Promise<LabHandle> {
    try {
      return new LabHandle(name, containers, redisUrl, redis, await awaitLease(redis, name, 'run', signal));
    } catch (error) {
      redis.close();
      throw error;
    }
  }

  /** `startNodes` has the monitor give its word, without which no node sends anything. Done when all have been sampled. */
  async begin(
    { topology, injector, signal, capture }: Occupant,
    startNodes: () => Promise<void>,
    resetMs?: number,
  ): Promise<DockerLab> {
    const { name, containers, redisUrl, lease } = this;
    try {
      if (capture)
        this.capturing = {
          feed: await CaptureFeed.open(redisUrl, name, capture.listener),
          note: capture.note,
        };
      await startNodes();
      const redis = await RedisConnection.open(redisUrl);
      const running = startingNodes(topology);
      this.lab = new DockerLab({
        name,
        topology,
        containers,
        redis,
        injector,
        writeFaults: (record, shares) =>
          writeRecord(redis, name, lease, { record, shares, changingNodes: [], needsCommit: false }),
        running,
        frozen: [],
        resetMs,
        signal,
      });
    } catch (error) {
      // There may be no monitor to wait for.
      this.capturing?.feed.drop();
      this.capturing = undefined;
      throw error;
    }
    await this.lab.supervise();
    await this.lab.setOrigin();
    await this.lab.saveFaults(() => initialFaults(topology), new Map());
    return this.lab;
  }

  /** Ends the scenario, if one has begun, and keeps the lab. */
  async end(): Promise<void> {
    const { lab, capturing } = this;
    this.lab = this.capturing = undefined;
    lab?.detach();
    if ((await capturing?.feed.close()) === false)
      capturing?.note("warning: the lab's monitor or Redis has failed, so the capture may end early");
  }

  /** Leaves the lab running, for other commands to act on. */
  async leave(): Promise<void> {
    try {
      await this.end();
    } finally {
      await this.lease.release();
      this.redis.close();
    }
  }
}
