import { setTimeout as sleep } from 'node:timers/promises';
import { matches } from '../base/wording';
import { FAULT_KINDS, isFault } from '../faults/schema';
import { locationOfObject } from '../input/object';
import { fields, name as nodeName, text } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { LATENCY_MS } from '../scenario/delays';
import { sumCounters } from '../scenario/expectations/tally';
import { describeWarning, judgeBackground, programWarnings } from '../scenario/review';
import { stepsOf, type StepResult } from '../scenario/runner';
import { STEP } from '../scenario/schema';
import { Session } from '../scenario/session';
import { counterNames } from '../topology/counter-names';
import { References } from '../topology/references';
import { lookUp, type Topology } from '../topology/topology';
import type { Opened } from './backend';
import type { Expectation, Fault, Step } from './shapes';
import { StepReader } from './steps';
import type * as Api from './types';

const COUNTER = fields({ node: text, name: text });

interface Parts {
  readonly seed: number;
  readonly strict: boolean;
  readonly log: (line: string) => void;
  /** Its signal is the lab's. */
  readonly ending: AbortController;
}

class ExpectationError extends Error {
  override readonly name = 'ExpectationError';
  readonly expected: StepResult['expected'];
  readonly seen: StepResult['seen'];
  readonly observed: StepResult['observed'];

  constructor(
    { text, expected, seen, observed }: Pick<StepResult, 'text' | 'expected' | 'seen' | 'observed'>,
    where: string,
  ) {
    super(`${text}\n  expected: ${expected}\n  seen:     ${seen}\n  ${where}`);
    [this.expected, this.seen, this.observed] = [expected, seen, observed];
  }
}

/** A scenario whose steps come one by one from a program. */
export class RunningLab implements Api.Lab {
  readonly backend: Api.Lab['backend'];
  readonly name: string;
  readonly warnings: string[] = [];
  private readonly session: Session;
  private readonly reader: StepReader;
  private readonly references: References;
  /** Settles when every call so far has. It never rejects. */
  private idle: Promise<unknown> = Promise.resolve();
  /** How many of the program's calls have yet to settle. */
  private calls = 0;
  /** When the last step ended. */
  private steppedMs = 0;
  private alarm = new AbortController();
  private disposal: Promise<void> | undefined;

  constructor(
    private readonly topology: Topology,
    private readonly opened: Opened,
    private readonly parts: Parts,
  ) {
    ({ backend: this.backend, name: this.name } = opened);
    this.session = new Session(topology, opened.lab, (line) => parts.log(line));
    this.reader = new StepReader(topology);
    this.references = new References(topology);
  }

  async inject(fault: Fault): Promise<Api.StepResult> {
    const place = locationOfObject('fault', fault);
    if (!isFault(place.require(STEP).action))
      place.fail(`expected a fault: one of ${FAULT_KINDS.join(', ')}; step() takes any other step`);
    return await this.perform(place);
  }

  async heal(name: string): Promise<Api.StepResult> {
    return await this.perform(locationOfObject('step', { heal: name ?? null }));
  }

  async expect(
    expectation: Expectation,
    options?: Pick<Step, 'within' | 'holds' | 'stays' | 'as'>,
  ): Promise<Api.StepResult> {
    if (options !== undefined && typeof options !== 'object')
      locationOfObject('options', options).fail("expected an object, such as { within: '5s' }");
    return await this.perform(locationOfObject('step', { ...options, expect: expectation ?? null }));
  }

  async step(step: Step): Promise<Api.StepResult> {
    return await this.perform(locationOfObject('step', step));
  }

  async counter(node: string, name: string): Promise<number> {
    const place = locationOfObject('counter', { node, name });
    const wanted = place.require(COUNTER);
    const [nodePattern, namePattern] = [wanted.node.normalize(), wanted.name.normalize()];
    this.references.counter(nodePattern, namePattern, place);
    place.source.throwIfInvalid();
    const nodes = [...this.topology.nodes.keys()].filter((each) => matches(nodePattern, each));
    const samples = await this.call(() => this.session.lab.sample(nodes));
    return Number(sumCounters(samples.values(), namePattern));
  }

  async counters(node: string): Promise<Record<string, number>> {
    const place = locationOfObject('counters', node);
    const found = this.references.node(place.require(nodeName), place);
    if (found === undefined) throw place.source.error();
    const { counters } = lookUp(await this.call(() => this.session.lab.sample([found.name])), found.name);
    const names = [...new Set([...counterNames(this.topology, found), ...counters.keys()])].sort();
    return Object.fromEntries(names.map((name) => [name, Number(counters.get(name) ?? 0)]));
  }

  dispose(): Promise<void> {
    // Only the first caller is told of a failure.
    return this.disposal?.catch(() => {}) ?? (this.disposal = this.end());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  private async perform(place: SourceLocation): Promise<Api.StepResult> {
    const { session, topology } = this;
    const { seed, log } = this.parts;
    const step = this.reader.read(place);
    const { result, warnings } = await this.call(async () => {
      const { lab } = session;
      // Time that the program has let pass since a fault is not taken from a step that names no deadline.
      if (step.withinMs === undefined && lab.now() - this.steppedMs > LATENCY_MS) session.faultMs = undefined;
      // The runner marks a step only if it sees a later one with `since`, and those are yet to come.
      if (step.name !== undefined) {
        await session.faultController.waitUntil(lab.now());
        session.marks.set(step.name, await session.sampleAll());
      }
      const scenario = { name: this.name, file: place.source.file, topology, seed, steps: [step] };
      for await (const result of stepsOf(scenario, session, (text) => log(text))) {
        // Any verdict may be the last, so each is checked as the end of a scenario is.
        const isVerdict = result.seen !== undefined;
        if (isVerdict && session.isRealTime) await session.sampleAllOnTime();
        const warnings = isVerdict ? await this.collectWarnings([result]) : [];
        this.steppedMs = lab.now();
        return { result, warnings };
      }
      throw new Error('the runner gave no result for a step');
    });
    // Thrown here, outside the queue, so that its stack leads to the caller's line.
    this.throwIfFailed([result], warnings);
    const { text, startMs, tookMs, observed } = result;
    return { text, startMs, tookMs, observed };
  }

  private async end(): Promise<void> {
    const review = async (): Promise<[StepResult[], string[]]> => {
      const results = await judgeBackground(this.session);
      return [results, await this.collectWarnings(results)];
    };
    // A lab that is broken off, or has failed, has nothing more to judge, and is still to be removed.
    const reviewed = this.calls > 0 ? undefined : await this.inTurn(review).catch(() => undefined);
    this.parts.ending.abort(this.disposedError());
    this.alarm.abort();
    await this.idle;
    await this.opened.close();
    if (reviewed) this.throwIfFailed(...reviewed);
  }

  private async collectWarnings(results: readonly StepResult[]): Promise<string[]> {
    const ofSteps = results.filter(({ warning }) => warning !== undefined).map(describeWarning);
    const warnings = [...ofSteps, ...(await programWarnings(this.session))];
    this.warnings.push(...warnings);
    for (const warning of warnings) this.parts.log(`warning: ${warning}`);
    return warnings;
  }

  private throwIfFailed(results: readonly StepResult[], warnings: readonly string[]): void {
    const { seed, strict } = this.parts;
    const where = `on ${this.backend}, with seed ${seed}`;
    const failed = results.find(({ passed }) => !passed);
    if (failed) throw new ExpectationError(failed, [where, ...warnings].join('\n  warning: '));
    if (strict && warnings.length > 0)
      throw new ExpectationError(
        { text: 'strict', expected: 'no warning', seen: warnings.join('\n') },
        where,
      );
  }

  private disposedError(): Error {
    return new Error(`lab ${this.name} has been disposed of`);
  }

  private async call<T>(work: () => Promise<T>): Promise<T> {
    if (this.disposal) throw this.disposedError();
    this.calls++;
    try {
      return await this.inTurn(work);
    } finally {
      this.calls--;
    }
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.idle.then(() => {
      this.parts.ending.signal.throwIfAborted();
      return work();
    });
    this.idle = done.catch(() => {}).then(() => this.attend());
    return done;
  }

  /** Real time passes between calls too, and a fault with `for`, or a flap, has to keep to it. */
  private attend(): void {
    const { faultController, lab } = this.session;
    const { ending } = this.parts;
    const dueMs = faultController.nextDueMs;
    this.alarm.abort();
    if (this.backend === 'sim' || dueMs === Infinity || ending.signal.aborted) return;
    this.alarm = new AbortController();
    void sleep(Math.max(0, dueMs - lab.now()), undefined, { signal: this.alarm.signal, ref: false }).then(
      // No caller waits for this, so the next is told of its trouble.
      () =>
        this.inTurn(() => faultController.waitUntil(lab.now())).catch((error: unknown) =>
          ending.abort(error),
        ),
      () => {},
    );
  }
}
