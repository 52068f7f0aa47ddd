// The API as its users see it. The build ships this whole, after what it imports.
import type { Expectation, Fault, Step, Topology } from './shapes';

export interface LabOptions {
  /** `auto`, the default, takes `docker` if an engine answers, and else `sim`. */
  readonly backend?: 'auto' | 'sim' | 'docker';
  /** As a scenario's; 1 by default. */
  readonly seed?: number;
  /** How faults are applied in containers; `auto` by default. */
  readonly injector?: 'auto' | 'netem' | 'link';
  /** Takes the place of every protocol in the topology but `static`: a name, or the path of a plug-in. */
  readonly protocol?: string;
  /** Given each note and warning that the command would print, and each step as it begins. */
  readonly log?: (line: string) => void;
  /** A warning rejects the call that drew it, as under `run --strict`. */
  readonly strict?: boolean;
}

export interface StepResult {
  /** The step, in words. */
  readonly text: string;
  /** In the lab's time, which is virtual on `sim`. */
  readonly startMs: number;
  readonly tookMs: number;
  /** What an expectation saw, as in the report of `run --json`. */
  readonly observed?: Readonly<Record<string, unknown>>;
}

/** A running catenet. Calls are carried out one at a time, in the order in which they were made. */
export interface Lab extends AsyncDisposable {
  readonly backend: 'sim' | 'docker';
  /** On `docker`, what the command's `--lab` takes. */
  readonly name: string;
  /** What has made a pass worth less so far, such as an empty check or a program that has failed. */
  readonly warnings: readonly string[];
  /** Done when the fault is in force. */
  inject(fault: Fault): Promise<StepResult>;
  /** Undoes the fault that was named so by `as`, or with `all` every fault. */
  heal(name: string): Promise<StepResult>;
  /** Rejects, with what was expected and what was seen, if it is not met. */
  expect(
    expectation: Expectation,
    options?: Pick<Step, 'within' | 'holds' | 'stays' | 'as'>,
  ): Promise<StepResult>;
  /** Any step that a scenario can have. */
  step(step: Step): Promise<StepResult>;
  /** A counter's value now. `*` in either argument matches anything, and sums. */
  counter(node: string, name: string): Promise<number>;
  /** Every counter of one node, by name. */
  counters(node: string): Promise<Record<string, number>>;
  /**
   * Breaks off any call that is under way, and removes the lab. It then rejects if a background command that no step
   * waited for has failed. It may be called again.
   */
  dispose(): Promise<void>;
}

/** Starts a topology, given as a path, a file URL or an object. Done when every node runs, converged or not. */
export declare function startLab(
  topology: string | { readonly href: string } | Topology,
  options?: LabOptions,
): Promise<Lab>;
