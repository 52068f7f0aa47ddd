// Keeps a stage going, and does what a page asks of it, one thing at a time.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { messageOf } from '../../node/platform/system';
import { PluginError } from '../../node/protocols/common/loaded-plugin';
import { EnvironmentError, InputError } from '../base/errors';
import { noSuch } from '../base/wording';
import { checkFault } from '../faults/check';
import { isFault } from '../faults/schema';
import { locationOfObject } from '../input/object';
import { boolean, fields, name, oneOf, text } from '../input/schema';
import { SPEEDS, type LiveState, type Matrix, type PingResult } from '../recording/model';
import { PING, STEP } from '../scenario/schema';
import { counterNames } from '../topology/counter-names';
import { References } from '../topology/references';
import { DEEDS, type LiveAction, type LiveLab } from './live-lab';

const MAX_WAITING = 32;

const CLOCK = fields({ isPaused: boolean, speed: oneOf('speed', SPEEDS.map(String)) });
/** A fault that no one has named has a dot in its name, which a step would refuse. */
const HEAL = fields({ heal: text });
const ENDS = fields({ from: name, to: text });

export class LiveController {
  readonly instance = randomUUID();
  private readonly inTurn = pLimit(1);
  private readonly references: References;
  private trouble: string | undefined;
  /** A plug-in has thrown, which leaves the simulator in no state to go on. */
  private failure: PluginError | undefined;

  constructor(private readonly stage: LiveLab) {
    this.references = new References(stage.topology);
  }

  /** Done when the signal has come, and the deed in hand is finished. */
  async run(signal: AbortSignal, note: (text: string) => void): Promise<void> {
    while (!signal.aborted) {
      const before = this.trouble;
      try {
        await this.inTurn(() => this.guarded(() => this.stage.tick()));
        this.trouble = undefined;
      } catch (error) {
        if (signal.aborted) break;
        if (![InputError, EnvironmentError, PluginError].some((kind) => error instanceof kind)) throw error;
        this.trouble = messageOf(error);
        if (this.trouble !== before) note(this.trouble);
      }
      await sleep(this.stage.restMs, undefined, { signal }).catch(() => {});
    }
    await this.inTurn(() => {});
  }

  state(since: number): LiveState {
    const { instance, trouble, stage } = this;
    return { ...stage.recorder.history(since), instance, trouble, clock: stage.time?.clock };
  }

  /** As text, for a count can outgrow a double. */
  counters(name: string): [string, string][] {
    const { topology, recorder } = this.stage;
    const node = topology.nodes.get(name);
    if (node === undefined) throw new InputError(noSuch('node', name, topology.nodes.keys()));
    const { counters } = recorder.sampleOf(name);
    const names = new Set([...counterNames(topology, node), ...counters.keys()]);
    return [...names].map((each) => [each, String(counters.get(each) ?? 0)]);
  }

  async matrix(name: string): Promise<Matrix | null> {
    const { gateways } = this.stage.topology;
    if (!gateways.has(name)) throw new InputError(noSuch('gateway', name, gateways.keys()));
    return (await this.queue(() => this.stage.matrix(name))) ?? null;
  }

  scenario(): string {
    return this.stage.journal.scenario(this.stage.now());
  }

  /** `given` is written as a scenario's step. */
  perform(given: unknown): Promise<void> {
    const deed = this.readDeed(given);
    return this.queue(() => this.stage.perform(deed));
  }

  async ping(given: unknown): Promise<PingResult> {
    const place = locationOfObject('ping', given);
    place.require(ENDS);
    const wanted = { ...place.require(PING), kind: 'ping', count: 1 } as const;
    this.references.ends(wanted, place);
    place.source.throwIfInvalid();
    const result = await this.queue(() => this.stage.ping(wanted));
    this.stage.recorder.log(this.stage.now(), 'step', `ping ${result.from} -> ${result.to}: ${result.text}`);
    return result;
  }

  setClock(given: unknown): void {
    const { isPaused, speed } = locationOfObject('clock', given).require(CLOCK);
    this.time.clock = { isPaused, speed: Number(speed) };
  }

  step(): Promise<void> {
    const { time } = this;
    return this.queue(() => time.step());
  }

  private get time(): NonNullable<LiveLab['time']> {
    if (this.stage.time) return this.stage.time;
    throw new InputError('containers keep real time; "catenet ui TOPOLOGY" can pause, step and change speed');
  }

  private readDeed(given: unknown): LiveAction {
    const place = locationOfObject('step', given);
    if (place.has('heal')) return { kind: 'heal', fault: place.require(HEAL).heal };
    const { action } = place.require(STEP);
    if (!DEEDS.some((kind) => kind === action.kind) || Object.keys(given as object).length > 1)
      place.fail(`expected one of ${DEEDS.join(', ')}, and no other key`);
    const deed = action as Exclude<LiveAction, { kind: 'heal' }>;
    if (isFault(deed)) checkFault(deed, this.references, place.at(deed.kind));
    else this.references.nodes(deed.nodes, place.at(deed.kind));
    place.source.throwIfInvalid();
    return deed;
  }

  private queue<T>(work: () => Promise<T>): Promise<T> {
    if (this.inTurn.pendingCount >= MAX_WAITING)
      throw new EnvironmentError('the lab is busy with earlier requests');
    return this.inTurn(() => this.guarded(work));
  }

  private async guarded<T>(work: () => Promise<T>): Promise<T> {
    if (this.failure) throw this.failure;
    try {
      return await work();
    } catch (error) {
      if (error instanceof PluginError) this.failure = error;
      throw error;
    }
  }
}
