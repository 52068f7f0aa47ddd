// Updates the live page's lab regularly, and carries out the page's requests one at a time.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { messageOf } from '../../../../node/platform/system';
import { PluginError } from '../../../../node/protocols/common/loaded-plugin';
import { EnvironmentError, InputError } from '../../../base/errors';
import { noSuch } from '../../../base/wording';
import { NODES_SYNTAX } from '../../../faults/common/syntax';
import { FAULT_NAMES, FAULTS, type Fault, type RestoreStep } from '../../../faults/registry';
import { locationOfObject } from '../../../input/object';
import { boolean, fields, name, oneOf, text } from '../../../input/schema';
import { SPEEDS, type LiveState, type Matrix, type PingResult } from '../../../recording/model';
import { PING } from '../../../scenario/expectations/ping';
import type { Topology } from '../../../topology/common/topology';
import { counterNames } from '../../../topology/kinds';
import { References } from '../../../topology/references';
import { checkFaultStep } from '../faults/change';
import type { ClockControl, LiveLab } from './live-lab';

const MAX_QUEUED_REQUESTS = 32;

/** The steps that the page can send. None of them takes any virtual time. */
const STEP_KINDS = [...FAULT_NAMES, 'start', 'heal'] as const;

const CLOCK = fields({ isPaused: boolean, speed: oneOf('speed', SPEEDS.map(String)) });
/** The generated name of a fault contains a dot, as in `cut.1`. The schema of a scenario's `heal` would refuse it. */
const HEAL = fields({ heal: text });
const PING_ENDS = fields({ from: name, to: text });

export class LiveController {
  /** Lets the page notice that the server has been started again. */
  readonly instance = randomUUID();
  private readonly queue = pLimit(1);
  /** Why the latest update failed. */
  private updateError: string | undefined;
  /** After a plug-in has thrown, the simulator cannot continue, so every later request fails with the same error. */
  private pluginError: PluginError | undefined;

  /** `setting` is the page's subtitle, such as "sim · seed 1". */
  constructor(
    private readonly lab: LiveLab,
    readonly setting: string,
  ) {}

  get topology(): Topology {
    return this.lab.topology;
  }

  /** Updates the lab until the signal is aborted, and then waits for the queued requests. Each new error is reported once. */
  async run(signal: AbortSignal, onError: (message: string) => void): Promise<void> {
    while (!signal.aborted) {
      try {
        await this.runExclusively(() => this.lab.update());
        this.updateError = undefined;
      } catch (error) {
        if (signal.aborted) break;
        if (![InputError, EnvironmentError, PluginError].some((kind) => error instanceof kind)) throw error;
        const message = messageOf(error);
        if (message !== this.updateError) onError(message);
        this.updateError = message;
      }
      await sleep(this.lab.updateIntervalMs, undefined, { signal }).catch(() => {});
    }
    await this.queue(() => {});
  }

  state(since: number): LiveState {
    const { instance, updateError, lab } = this;
    return { ...lab.recorder.history(since), instance, trouble: updateError, clock: lab.clockControl?.clock };
  }

  /** The values are text, because a counter can be too large for a JSON number. */
  counters(nodeName: string): [string, string][] {
    const { topology, recorder } = this.lab;
    const node = topology.nodes.get(nodeName);
    if (node === undefined) throw new InputError(noSuch('node', nodeName, topology.nodes.keys()));
    const { counters } = recorder.sampleOf(nodeName);
    const names = new Set([...counterNames(topology, node), ...counters.keys()]);
    return [...names].map((each) => [each, String(counters.get(each) ?? 0)]);
  }

  async matrix(gateway: string): Promise<Matrix | null> {
    const { gateways } = this.topology;
    if (!gateways.has(gateway)) throw new InputError(noSuch('gateway', gateway, gateways.keys()));
    return (await this.enqueue(() => this.lab.matrix(gateway))) ?? null;
  }

  /** The text of a scenario that repeats what has been done to the lab so far. */
  scenario(): string {
    return this.lab.journal.scenario(this.lab.now());
  }

  /** `request` has the form of a scenario's step, such as `{ cut: { net: 'north' } }`. */
  perform(request: unknown): Promise<void> {
    const root = locationOfObject('step', request);
    const kind = STEP_KINDS.find((each) => root.has(each));
    if (kind === undefined || Object.keys(request as object).length > 1)
      return root.fail(`expected one of ${STEP_KINDS.join(', ')}, and no other key`);
    if (kind === 'heal') {
      const { heal } = root.require(HEAL);
      return this.enqueue(() => this.lab.heal(heal));
    }
    const location = root.at(kind);
    const { schema } = kind === 'start' ? NODES_SYNTAX : FAULTS[kind];
    const step = { kind, ...location.require<object>(schema) } as Fault | RestoreStep;
    checkFaultStep(step, this.topology, location);
    return this.enqueue(() => this.lab.applyStep(step, location));
  }

  async ping(request: unknown): Promise<PingResult> {
    const location = locationOfObject('ping', request);
    location.require(PING_ENDS);
    const expectation = { ...location.require(PING), kind: 'ping', count: 1 } as const;
    new References(this.topology).ends(expectation, location);
    location.source.throwIfInvalid();
    const result = await this.enqueue(() => this.lab.ping(expectation));
    this.lab.recorder.log(this.lab.now(), 'step', `ping ${result.from} -> ${result.to}: ${result.text}`);
    return result;
  }

  setClock(request: unknown): void {
    const { isPaused, speed } = locationOfObject('clock', request).require(CLOCK);
    this.requireClockControl().clock = { isPaused, speed: Number(speed) };
  }

  step(): Promise<void> {
    const control = this.requireClockControl();
    return this.enqueue(() => control.step());
  }

  private requireClockControl(): ClockControl {
    if (this.lab.clockControl) return this.lab.clockControl;
    throw new InputError(
      'this lab runs in real time; "catenet ui TOPOLOGY" can pause, step and change speed',
    );
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    if (this.queue.pendingCount >= MAX_QUEUED_REQUESTS)
      throw new EnvironmentError('the lab is busy with earlier requests');
    return this.runExclusively(work);
  }

  private runExclusively<T>(work: () => Promise<T>): Promise<T> {
    return this.queue(async () => {
      if (this.pluginError) throw this.pluginError;
      try {
        return await work();
      } catch (error) {
        if (error instanceof PluginError) this.pluginError = error;
        throw error;
      }
    });
  }
}
