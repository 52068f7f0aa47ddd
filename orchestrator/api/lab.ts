// `startLab`, and the lab that it returns. This file reads the arguments, and turns a failed step into an error.
import type { InteractiveLab } from '../app/lab/interactive-lab';
import type { FailedCommand } from '../app/lab/run-command';
import { startInteractiveLab } from '../app/lab/start';
import { InputError } from '../base/errors';
import { matches, printableLines } from '../base/wording';
import { FAULT_NAMES, isFault } from '../faults/registry';
import { locationOfObject } from '../input/object';
import { duration } from '../input/quantity';
import { fields, name as plainName, text } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { DEFAULT_EXEC_TIMEOUT_MS } from '../lab/execution';
import { describeLastLines, withBars, withoutShownLines } from '../lab/last-lines';
import type { StepResult } from '../scenario/common/verdict';
import { sumCounters } from '../scenario/judging/counters';
import { STEP } from '../scenario/schema';
import { describeCommand } from '../scenario/steps/exec';
import { commandWords } from '../topology/common/fields';
import { lookUp } from '../topology/common/topology';
import { counterNames } from '../topology/kinds';
import { References } from '../topology/references';
import { inputOf, LAB_OPTIONS, OUTPUT_PATH, readOptionsWithLog, SEED } from './arguments';
import type { Expectation, Fault, Step } from './shapes';
import type * as Api from './types';

const OPTIONS = fields({
  ...LAB_OPTIONS,
  seed: SEED.optional(),
  attach: plainName.optional(),
  logs: OUTPUT_PATH.optional(),
});
const COUNTER = fields({ node: text, name: text });
const EXEC = fields({ node: plainName, command: commandWords });
const EXEC_OPTIONS = fields({ timeout: duration(1).default(DEFAULT_EXEC_TIMEOUT_MS) });

export const startLab: typeof Api.startLab = async (topology, given = {}) => {
  const { options, caller } = readOptionsWithLog(given, OPTIONS);
  // The schemas read every scalar as text, so `attach: true` would otherwise look for a lab that is named "true".
  if (typeof given?.attach === 'boolean')
    throw new InputError('options.attach: expected the name of a running lab');
  return new Lab(await startInteractiveLab(inputOf('topology', topology), options, caller));
};

class ExpectationError extends Error {
  override readonly name = 'ExpectationError';
  readonly expected: StepResult['expected'];
  readonly seen: StepResult['seen'];
  readonly observed: StepResult['observed'];

  constructor(
    {
      text,
      expected,
      seen,
      observed,
      programs = [],
    }: Pick<StepResult, 'text' | 'expected' | 'seen' | 'observed' | 'programs'>,
    context: string,
  ) {
    const lines = [
      text,
      `expected: ${expected}`,
      `seen:     ${seen}`,
      ...describeLastLines(programs),
      context,
    ];
    super(printableLines(lines.join('\n  ')));
    [this.expected, this.seen, this.observed] = [expected, seen, observed];
  }
}

/** A command of `lab.exec` has no exit code. */
class ExecError extends Error {
  override readonly name = 'ExecError';
  readonly stdout: string;
  readonly stderr: string;

  constructor(text: string, { problem, programs = [], stdout, stderr }: FailedCommand) {
    super(printableLines([`${text}: ${problem}`, ...describeLastLines(programs)].join('\n  ')));
    [this.stdout, this.stderr] = [stdout, stderr];
  }
}

class Lab implements Api.Lab {
  readonly backend: Api.Lab['backend'];
  readonly name: string;
  readonly warnings: readonly string[];
  private readonly references: References;

  constructor(private readonly lab: InteractiveLab) {
    this.backend = lab.settings.backend;
    this.name = lab.name;
    this.warnings = lab.warnings;
    this.references = new References(lab.topology);
  }

  async inject(fault: Fault): Promise<Api.StepResult> {
    const location = locationOfObject('fault', fault);
    if (!isFault(location.require(STEP).action))
      location.fail(`expected a fault: one of ${FAULT_NAMES.join(', ')}; step() takes any other step`);
    return await this.runStep(location);
  }

  async heal(name: string): Promise<Api.StepResult> {
    return await this.runStep(locationOfObject('step', { heal: name ?? null }));
  }

  async expect(
    expectation: Expectation,
    options?: Pick<Step, 'within' | 'holds' | 'stays' | 'as'>,
  ): Promise<Api.StepResult> {
    if (options !== undefined && typeof options !== 'object')
      locationOfObject('options', options).fail("expected an object, such as { within: '5s' }");
    return await this.runStep(locationOfObject('step', { ...options, expect: expectation ?? null }));
  }

  async step(step: Step): Promise<Api.StepResult> {
    return await this.runStep(locationOfObject('step', step));
  }

  async forward(options: Api.ForwardOptions): Promise<Api.ForwardedPort> {
    const forwarded = await this.lab.forward(locationOfObject('forward', options));
    const close = { value: (): Promise<void> => forwarded.close() };
    const address = { host: forwarded.host, port: forwarded.port };
    return Object.defineProperties(address, { close, [Symbol.asyncDispose]: close }) as Api.ForwardedPort;
  }

  async exec(
    node: string,
    command: string | readonly string[],
    options?: Api.ExecOptions,
  ): Promise<Api.ExecResult> {
    const location = locationOfObject('exec', { node, command });
    const request = location.require(EXEC);
    this.references.node(request.node, location.at('node'));
    location.source.throwIfInvalid();
    const { timeout } = locationOfObject('options', options).require(EXEC_OPTIONS);
    const result = await this.lab.exec({ ...request, timeout });
    if (!('problem' in result)) return result;
    throw this.lab.settings.failureLogs.mentionIn(new ExecError(`exec ${describeCommand(request)}`, result));
  }

  async counter(node: string, name: string): Promise<number> {
    const location = locationOfObject('counter', { node, name });
    const wanted = location.require(COUNTER);
    const [nodePattern, namePattern] = [wanted.node.normalize(), wanted.name.normalize()];
    this.references.counter(nodePattern, namePattern, location);
    location.source.throwIfInvalid();
    const nodes = [...this.lab.topology.nodes.keys()].filter((each) => matches(nodePattern, each));
    const samples = await this.lab.sample(nodes);
    return Number(sumCounters(samples.values(), namePattern));
  }

  async counters(node: string): Promise<Record<string, number>> {
    const location = locationOfObject('counters', node);
    const found = this.references.node(location.require(plainName), location);
    if (found === undefined) throw location.source.error();
    const { counters } = lookUp(await this.lab.sample([found.name]), found.name);
    const names = [...new Set([...counterNames(this.lab.topology, found), ...counters.keys()])].sort();
    return Object.fromEntries(names.map((name) => [name, Number(counters.get(name) ?? 0)]));
  }

  async logs(): Promise<Record<string, string>> {
    return Object.fromEntries([...(await this.lab.logs())].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  async dispose(): Promise<void> {
    const outcome = await this.lab.dispose();
    if (outcome) this.throwIfFailed(outcome.results, outcome.warnings);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  private async runStep(location: SourceLocation): Promise<Api.StepResult> {
    const { result, warnings } = await this.lab.runStep(location);
    // The error is created here, and not in the lab's queue, so that its stack trace shows the caller's line.
    this.throwIfFailed([result], warnings);
    const { text, startMs, tookMs, observed } = result;
    return { text, startMs, tookMs, observed };
  }

  private throwIfFailed(results: readonly StepResult[], warnings: readonly string[]): void {
    const context = `on ${this.backend}, with seed ${this.lab.settings.seed}`;
    const { strict, failureLogs } = this.lab.settings;
    const failed = results.find(({ passed }) => !passed);
    if (failed) {
      const notes = [
        context,
        ...warnings.map((warning) => withBars(withoutShownLines(warning, failed.programs))),
      ];
      throw failureLogs.mentionIn(new ExpectationError(failed, notes.join('\n  warning: ')));
    }
    if (strict && warnings.length > 0) {
      const verdict = { text: 'strict', expected: 'no warning', seen: warnings.map(withBars).join('\n') };
      throw failureLogs.mentionIn(new ExpectationError(verdict, context));
    }
  }
}
