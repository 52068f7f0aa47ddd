import type { Injector } from '../../../node/wire/command';
import type { FaultSnapshot } from '../../faults/active-faults';
import type { ChangeOptions, RunningLab } from '../../lab/backend';
import type { Topology } from '../../topology/topology';
import { attach } from './attach';
import type { DockerEngine } from './engine';
import { findLab, redisUrlOf, type LabInfo } from './inventory';
import type { DockerLab } from './lab';
import { chooseInjector, probeMachine } from './machine';
import { topologyOf } from './reconstruct';

/** A lab in containers that another process started: `up`, `run --keep` or Compose. */
export class RunningDockerLab implements RunningLab {
  private constructor(
    readonly engine: DockerEngine,
    readonly info: LabInfo,
    readonly topology: Topology,
    private readonly note: (text: string) => void,
  ) {}

  /** Finds the lab of that name or, without a name, the only lab. */
  static async find(
    engine: DockerEngine,
    name: string | undefined,
    note: (text: string) => void = () => {},
  ): Promise<RunningDockerLab> {
    const info = await findLab(engine, name);
    return new RunningDockerLab(engine, info, await topologyOf(engine, info), note);
  }

  get name(): string {
    return this.info.name;
  }

  get redisUrl(): string {
    return redisUrlOf(this.info);
  }

  /** Connects and lists the containers again. Use it after an error: a Redis that has restarted has another port. */
  async reconnect(signal?: AbortSignal): Promise<RunningDockerLab> {
    const engine = await this.engine.reconnect(signal);
    return new RunningDockerLab(engine, await findLab(engine, this.name), this.topology, this.note);
  }

  observe<T>(work: (lab: DockerLab, faults: FaultSnapshot) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const { engine, info, topology } = this;
    return attach({ engine, info, topology, signal }, work);
  }

  change<T>(
    work: (lab: DockerLab, faults: FaultSnapshot, begin: () => Promise<void>) => Promise<T>,
    { injector, beforeWrite, waitSignal }: ChangeOptions = {},
  ): Promise<T> {
    const { engine, info, topology } = this;
    const changing = async (current: Injector | undefined): Promise<Injector | undefined> =>
      injector === undefined || injector === current || (injector === 'auto' && current !== undefined)
        ? current
        : chooseInjector(injector, await probeMachine(engine), this.note);
    return attach({ engine, info, topology, changing, beforeWrite, whileWaiting: waitSignal }, work);
  }
}
