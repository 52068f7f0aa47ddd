// Runs scenarios in a lab that another process started, without a reset. After each scenario, its changes are undone.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { scaledSecondMs } from '../../../node/base/config';
import { BUFFER_SECONDS as TRAP_BUFFER_SECONDS } from '../../../node/kinds/gateway/traps';
import type { Injector } from '../../../node/wire/command';
import { messageOf } from '../../../node/platform/system';
import { EnvironmentError, InputError } from '../../base/errors';
import { ownerStatus, thisOwner } from '../../base/owner';
import { plural, quote } from '../../base/wording';
import { faultName, type FaultSnapshot } from '../../faults/active-faults';
import { FaultEffects, type NodeState } from '../../faults/effects';
import { describeFault } from '../../faults/registry';
import type { AcquireOptions, LabProvider, OpenLab, OpenOptions, RunningLab } from '../../lab/backend';
import { FaultController } from '../../lab/fault-controller';
import { flowsIn } from '../../lab/traffic';
import { changedSettings } from '../../management/deposited';
import { XnetClient } from '../../management/xnet';
import { RedisConnection } from '../../store/connection';
import { nodesWithKernel, type Topology } from '../../topology/common/topology';
import { crossingMs } from '../../topology/timing';
import { labInUseError } from './access';
import { awaitMonitor, checkImageLevel } from './lab/monitor-checks';
import { changeWithLease, type AttachTarget } from './attach';
import { chooseInjector, probeMachine } from './image/probe';
import { hostsWithKernel, isolationWarnings } from './isolation';
import { LabHandle } from './lab-handle';
import { AttachedLab } from './lab/attached-lab';
import { Containers } from './lab/containers';
import { readRecord, type AttachedScenario, type StoredRecord } from './lab/fault-record';
import { FaultTransaction } from './lab/fault-transaction';
import type { DockerLab } from './lab/lab';
import { LeasedContainers } from './lab/leased-containers';
import type { ScenarioActivity } from './lab/undo-scenario';
import { missingContainers } from './missing';
import { isBeingStarted } from './resources/claim';
import { redisUrlOf } from './resources/inventory';
import { contentDifference, differenceFromLab, readLabSettings } from './same-topology';

/** The longest wait for what is still on its way from before a scenario: traps, and the datagrams of stopped flows. */
const MAX_DRAIN_MS = 10_000;

type Target = AttachTarget & Pick<RunningLab, 'checkStartable'>;

/** This process's exclusive use of a running lab. It never resets or removes the lab. */
export class AcquiredLab implements LabProvider {
  injector: Injector = 'link';
  /** The lab of the scenario whose changes have not been undone yet. */
  private current: AttachedLab | undefined;
  /** On this process's clock: when the datagrams of the previous scenario have all arrived. */
  private drainedMs = 0;

  private constructor(
    private readonly target: Target,
    private readonly handle: LabHandle,
    private readonly options: AcquireOptions,
  ) {}

  /** Implements `RunningLab.acquire`. */
  static async acquire(
    target: Target,
    topologies: readonly Topology[],
    options: AcquireOptions,
  ): Promise<AcquiredLab> {
    const { engine, info } = target;
    const { name, owner } = info;
    if (owner && ownerStatus(owner) === 'dead')
      throw new InputError(
        `lab ${quote(name)} was left by a dead run, and the next run removes it; start a lab with "catenet up"`,
      );
    if (owner || isBeingStarted(info.containers)) throw labInUseError(name);
    const [missing] = missingContainers(info);
    if (missing) throw new EnvironmentError(`lab ${quote(name)} cannot be used: ${missing.advice}`);
    const redisUrl = redisUrlOf(info);
    const redis = await RedisConnection.open(redisUrl);
    const handle = await LabHandle.acquire(
      name,
      new Containers(engine, name, hostsWithKernel(target.topology, info)),
      redisUrl,
      redis,
      options.signal,
    );
    const acquired = new AcquiredLab(target, handle, options);
    try {
      await awaitMonitor(redis, name);
      await acquired.checkTopologies(topologies);
      await checkImageLevel(redis, name, options.imageNeeds);
      for (const warning of await isolationWarnings(target.engine, info, target.topology))
        options.note(warning);
      await acquired.prepare();
      return acquired;
    } catch (error) {
      await handle.release();
      throw error;
    }
  }

  async open(topology: Topology, { listener }: OpenOptions): Promise<OpenLab> {
    const { handle, injector } = this;
    const { note, signal } = this.options;
    try {
      await this.awaitEarlierTraffic(topology);
      const feed = await handle.beginCapture(listener && { listener, note });
      await feed?.catchUp(signal);
      const { lab, warnings } = await this.beginScenario(topology);
      return { name: handle.name, lab, injector, warnings, close: () => this.endScenario() };
    } catch (error) {
      // A failed clean-up must not hide the original error.
      await this.endScenario().catch((second: unknown) => note(messageOf(second)));
      throw error;
    }
  }

  finish(): Promise<void> {
    return this.endScenario().finally(() => this.handle.release());
  }

  private async checkTopologies(topologies: readonly Topology[]): Promise<void> {
    const settings = await readLabSettings(this.target);
    for (const topology of topologies) {
      const difference =
        differenceFromLab(settings, topology) ?? (await contentDifference(this.target, topology));
      if (difference === undefined) continue;
      throw new InputError(
        `lab ${quote(this.handle.name)} does not run topology ${quote(topology.name)}: ${difference}; start the lab again from that topology`,
      );
    }
  }

  /** Settles on the injector, and checks what only the nodes themselves know. */
  private async prepare(): Promise<void> {
    const { target, handle } = this;
    const { injector: asked, note, onAcquired } = this.options;
    const keepOrChoose = async (current: Injector | undefined): Promise<Injector> => {
      if (current === undefined)
        return (this.injector = chooseInjector(asked, await probeMachine(target.engine), note));
      if (asked !== 'auto' && asked !== current)
        throw new InputError(
          `lab ${quote(handle.name)} uses injector ${current}, and attaching does not change it to ${asked}`,
        );
      note(`injector: ${current} (the lab has it)`);
      return (this.injector = current);
    };
    const work = async (lab: DockerLab, faults: FaultSnapshot, begin: () => Promise<void>): Promise<void> => {
      await this.checkDeposits(lab, new FaultEffects(target.topology, faults));
      await begin();
      onAcquired(faults.entries);
    };
    await changeWithLease(target, handle.lease, work, { chooseInjector: keepOrChoose });
  }

  private async checkDeposits(lab: DockerLab, effects: FaultEffects): Promise<void> {
    const { topology } = this.target;
    for (const gateway of topology.gateways.values()) {
      const { name, xnet } = gateway;
      if (!xnet || !effects.isRunning(name)) continue;
      await lab.sample([name]);
      const [changed] = await changedSettings(new XnetClient(lab, name), topology, gateway);
      if (changed === undefined) continue;
      throw new InputError(
        `in lab ${quote(this.handle.name)}, an XNET deposit has changed "${changed.key}" of ${quote(name)}; deposit the topology's value, or restart the gateway`,
      );
    }
  }

  /** A gateway holds a trap back for a while. A trap from before the scenario must not be counted as the scenario's. */
  private async awaitEarlierTraffic({ gateways }: Topology): Promise<void> {
    const periodsMs = [...gateways.values()].map(
      ({ timers }) => TRAP_BUFFER_SECONDS * scaledSecondMs(timers),
    );
    const { signal } = this.options;
    const waitMs = Math.min(MAX_DRAIN_MS, Math.max(0, this.drainedMs - performance.now(), ...periodsMs));
    await sleep(waitMs, undefined, { signal }).catch(() => signal.throwIfAborted());
  }

  private async beginScenario(topology: Topology): Promise<{ lab: AttachedLab; warnings: string[] }> {
    const { handle, injector, target } = this;
    const { name, lease } = handle;
    const record = await this.updateRecord();
    const { book: faults, originMs, manualPauses = [] } = record;
    const effects = new FaultEffects(topology, faults);
    const nodes = [...topology.nodes.keys()];
    const inState = (state: NodeState): string[] => nodes.filter((node) => effects.stateOf(node) === state);
    const execMark = `CATENET_SCENARIO=${randomUUID()}`;
    const resetMs = await handle.redis.withStore(name, (store) => store.clockMs());
    const redis = await RedisConnection.open(handle.redisUrl);
    const transaction = new FaultTransaction({
      redis,
      lab: name,
      lease,
      topology,
      faults,
      injector,
      manualPauses,
      changingNodes: [],
      beforeWrite: undefined,
    });
    const lab = (this.current = new AttachedLab({
      name,
      topology,
      containers: new LeasedContainers(target.engine, name, lease, hostsWithKernel(topology, target.info)),
      redis,
      injector,
      // The record keeps its own time zero, which other processes may have read.
      writeFaults: (next, commands) =>
        transaction.write(
          { book: shiftTimes(next.book, next.originMs - originMs), injector, originMs, scenario },
          commands,
        ),
      running: inState('running'),
      paused: inState('paused'),
      resetMs,
      signal: this.options.signal,
      execEnvironment: [execMark],
      checkStartable: (some) => target.checkStartable(some),
    }));
    await lab.superviseRunning();
    const warnings = await this.describeStopped(lab, topology, faults);
    // A fault can keep any program from being ready, such as a replica whose primary is killed, and the scenario may be
    // about just that.
    if (faults.entries.length === 0) await lab.awaitPrograms(await hostsToAwait(lab, topology, effects));
    await lab.setOrigin();
    const samples = await lab.sample(nodes);
    const flows = flowsIn(samples, (node) => effects.stateOf(node) === 'off').filter(
      ({ finished }) => !finished,
    );
    const scenario: AttachedScenario = {
      owner: thisOwner(),
      earlierFaults: faults,
      earlierFlows: flows.map(({ id }) => id),
      execMark,
    };
    const earlierFaults = shiftTimes(faults, lab.timeOf(originMs));
    await lab.beginCounting(samples, earlierFaults, flows.length > 0);
    await lab.saveFaults(() => earlierFaults, new Map());
    this.notePast(faults, flows.length);
    return { lab, warnings };
  }

  /**
   * The nodes and programs that should be running and are not. They only draw warnings, because the user may have
   * turned them off on purpose.
   */
  private async describeStopped(
    lab: DockerLab,
    topology: Topology,
    faults: FaultSnapshot,
  ): Promise<string[]> {
    const notRunning = `was not running in lab ${this.handle.name}`;
    const effects = new FaultEffects(topology, faults);
    const nodes = faults.unstarted
      .filter((node) => topology.nodes.get(node)?.start)
      .map((node) => `${node} ${notRunning}, although no fault has stopped it`);
    const failed = (await lab.takeFailedPrograms())
      .filter(({ host }) => effects.programStateOf(host) !== 'off')
      .map(({ host, exit }) => `the program of ${host} ${notRunning}: it had exited with code ${exit}`);
    const missing = missingContainers(this.target.info, topology).flatMap(({ host, advice }) =>
      host !== undefined && effects.stateOf(host) !== 'off' ? advice : [],
    );
    return [...nodes, ...failed, ...missing];
  }

  private notePast({ entries }: FaultSnapshot, flowCount: number): void {
    const note = (text: string): void => this.options.note(`lab ${this.handle.name} ${text}`);
    for (const entry of entries)
      note(`already has the fault ${faultName(entry)}: ${describeFault(entry.fault)}`);
    if (flowCount > 0) note(`already carries ${plural(flowCount, 'flow')}; see "catenet send --list"`);
  }

  private async endScenario(): Promise<void> {
    const { current: lab, handle } = this;
    const { topology } = this.target;
    this.current = undefined;
    lab?.detach();
    try {
      await handle.endScenario().finally(() => lab?.endCommands());
    } finally {
      if (lab) await this.undo(lab.activity);
    }
    const delayMs = lab?.savedFaults ? new FaultEffects(topology, lab.savedFaults).addedDelayMs : 0;
    this.drainedMs = performance.now() + crossingMs(topology) + delayMs;
  }

  private async undo(activity: ScenarioActivity): Promise<void> {
    try {
      await this.handle.lease.renew();
      await this.updateRecord(activity);
    } catch (error) {
      if (!(error instanceof EnvironmentError)) throw error;
      const problem = `the scenario's changes to lab ${quote(this.handle.name)} may not all be undone; see "catenet ps"`;
      throw new EnvironmentError(`${problem}: ${error.message}`, { cause: error });
    }
  }

  /** Undoes the last scenario, adjusts the record to the containers, and runs the fault timers that are due. */
  private async updateRecord(activity?: ScenarioActivity): Promise<StoredRecord> {
    const { target, handle } = this;
    await changeWithLease(
      target,
      handle.lease,
      (lab, faults) => new FaultController(target.topology, lab, faults).waitUntil(lab.now()),
      { chooseInjector: (current) => Promise.resolve(current), activity },
    );
    const record = await readRecord(handle.redis, handle.name);
    if (record === undefined)
      throw new EnvironmentError(`the Redis of lab ${quote(handle.name)} has lost its data`);
    return record;
  }
}

/** The hosts whose programs run, and may not be ready yet. Any other program has ended, or its host is off. */
async function hostsToAwait(lab: DockerLab, topology: Topology, effects: FaultEffects): Promise<string[]> {
  const hosts: string[] = [];
  for (const { name, program } of nodesWithKernel(topology)) {
    if (!(program?.ready ?? program?.setup) || effects.programStateOf(name) !== 'running') continue;
    if ((await lab.programControl.status(name)).state === 'running') hosts.push(name);
  }
  return hosts;
}

/** The same faults on a clock that reads `byMs` more. */
const shiftTimes = (faults: FaultSnapshot, byMs: number): FaultSnapshot => ({
  ...faults,
  entries: faults.entries.map(({ untilMs, phase, ...entry }) => ({
    ...entry,
    untilMs: untilMs === undefined ? undefined : untilMs + byMs,
    phase: phase && { ...phase, turnsMs: phase.turnsMs + byMs },
  })),
});
