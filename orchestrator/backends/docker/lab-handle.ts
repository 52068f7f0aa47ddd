import type { Injector } from '../../../node/wire/command';
import { CaptureFeed } from '../../capture/feed';
import { initialFaults } from '../../faults/active-faults';
import type { PacketListener } from '../../lab/packet-listener';
import { RedisConnection } from '../../store/connection';
import type { Lease } from '../../store/lease';
import type { Topology } from '../../topology/common/topology';
import { acquireLease } from './access';
import type { Containers } from './lab/containers';
import { writeRecord } from './lab/fault-record';
import { DockerLab } from './lab/lab';

export interface Capture {
  /** Receives the lab's datagrams, from the start of a scenario to its end. */
  readonly listener: PacketListener;
  readonly note: (text: string) => void;
}

/** What a lab needs in order to run one scenario. */
export interface ScenarioSettings {
  readonly topology: Topology;
  readonly seed: number;
  readonly injector: Injector;
  readonly signal?: AbortSignal;
  readonly capture?: Capture;
}

export const startingNodes = ({ nodes }: Topology): string[] =>
  [...nodes.values()].filter(({ start }) => start).map(({ name }) => name);

/** This process's exclusive use of a lab, for one scenario after another. */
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

  /** Throws if another run is using the lab. The handle takes over the connection `redis`. */
  static async acquire(
    name: string,
    containers: Containers,
    redisUrl: string,
    redis: RedisConnection,
    signal?: AbortSignal,
  ): Promise<LabHandle> {
    try {
      return new LabHandle(name, containers, redisUrl, redis, await acquireLease(redis, name, 'run', signal));
    } catch (error) {
      redis.close();
      throw error;
    }
  }

  /**
   * `startNodes` makes the monitor release the nodes, which send nothing until then. Resolves when every node has been
   * sampled.
   */
  async beginScenario(
    { topology, injector, signal, capture }: ScenarioSettings,
    startNodes: () => Promise<void>,
    resetMs?: number,
  ): Promise<DockerLab> {
    const { name, containers, redisUrl, lease } = this;
    try {
      await this.beginCapture(capture);
      await startNodes();
      const redis = await RedisConnection.open(redisUrl);
      const running = startingNodes(topology);
      this.lab = new DockerLab({
        name,
        topology,
        containers,
        redis,
        injector,
        writeFaults: (record, commands) =>
          writeRecord(redis, name, lease, {
            record,
            nodeFaults: commands,
            changingNodes: [],
            needsCommit: false,
          }),
        running,
        paused: [],
        resetMs,
        signal,
      });
    } catch (error) {
      // Do not wait for the last datagrams, because the monitor may not be running.
      this.capturing?.feed.drop();
      this.capturing = undefined;
      throw error;
    }
    await this.lab.supervise();
    await this.lab.setOrigin();
    await this.lab.saveFaults(() => initialFaults(topology), new Map());
    return this.lab;
  }

  /** The capture lasts until `endScenario`. Resolves with its feed. */
  async beginCapture(capture: Capture | undefined): Promise<CaptureFeed | undefined> {
    if (capture === undefined) return undefined;
    const feed = await CaptureFeed.open(this.redisUrl, this.name, capture.listener);
    this.capturing = { feed, note: capture.note };
    return feed;
  }

  /** Ends the scenario, if one has begun. This process still has the lab afterwards. */
  async endScenario(): Promise<void> {
    const { lab, capturing } = this;
    this.lab = this.capturing = undefined;
    lab?.detach();
    if ((await capturing?.feed.close()) === false)
      capturing?.note("warning: the lab's monitor or Redis has failed, so the capture may end early");
  }

  /** Gives up the lab, and leaves it running for other commands. */
  async release(): Promise<void> {
    try {
      await this.endScenario();
    } finally {
      await this.lease.release();
      this.redis.close();
    }
  }
}
