// What every kind of step and every kind of expectation provides. The lists are steps/index.ts and expectations/index.ts.
import type { ZodType } from 'zod';
import type { ImageNeed } from '../../../node/base/image-level';
import type { SourceLocation } from '../../input/source-location';
import type { Capability } from '../../lab/capabilities';
import type { Topology } from '../../topology/common/topology';
import type { References } from '../../topology/references';
import type { Condition } from './condition';
import type { EarlierSteps } from './earlier-steps';
import type { Session } from './session';
import type { StepVerdict } from './verdict';

/** The keys that say how long something lasts, and that only some kinds of step accept. */
export type TimingKey = 'for' | 'within' | 'holds' | 'stays';

/** The values of `as` and of the timing keys, which are written beside a step's action. */
export interface StepOptions {
  readonly name: string | undefined;
  readonly forMs: number | undefined;
  readonly withinMs: number | undefined;
  readonly holdsMs: number | undefined;
  readonly staysMs?: number;
}

/** What a step or an expectation is checked against before the scenario runs. */
export interface CheckContext {
  readonly topology: Topology;
  readonly references: References;
  readonly earlierSteps: EarlierSteps;
  /** The value under the kind's own key. Problems are reported here, or at a key inside it. */
  readonly location: SourceLocation;
  /** The whole step, with `as` and the timing keys. */
  readonly stepLocation: SourceLocation;
}

/** `Args` is the value that the schema reads. */
interface Kind<Args> {
  /** One sentence, for editors and for the package's types. The schema's fields have their own, by `.describe()`. */
  readonly help: string;
  /** Reads the value under the kind's key. The result must not have a property `kind`, which is added to it. */
  readonly schema: ZodType<Args>;
  /** Reports every problem that the schema cannot see, such as a name that the topology does not have. */
  check?(args: Args, context: CheckContext): void;
  /** The text that follows the kind's key on the terminal and in reports. Without it, the key is shown alone. */
  describe?(args: Args): string | undefined;
  /** The capabilities that the lab must have. */
  requires?(args: Args, topology: Topology): readonly Capability[];
  /** The name of an earlier step, if counters are compared with their values at the start of that step. */
  countsSince?(args: Args): string | undefined;
  /** The net toward which the HTML report first shows the routes, if this step is about one. */
  destinationNet?(args: Args, topology: Topology): string | undefined;
}

export interface StepKind<Args> extends Kind<Args> {
  /** What the nodes of an older image would ignore. A scenario is refused for it before its first step. */
  imageNeeds?(args: Args): readonly ImageNeed[];
  /** Why the kernel's timers keep the step from being judged at a speed other than 1, if they always do. */
  doubtAtSpeed?(args: Args): string | undefined;
  /**
   * What the step does to the lab. `faults`: it injects or ends faults. `nodes`: it gives a node work to do or changes its
   * settings. `nothing`: it only waits or observes.
   */
  readonly changes: 'faults' | 'nodes' | 'nothing';
  /** The timing keys that the step accepts. By default it accepts none. */
  readonly timingKeys?: readonly TimingKey[];
  /** The roles in which later steps can refer to this step by its name. See `EarlierSteps`. */
  roles?(args: Args): readonly string[];
  /** Whether the step tests something. A scenario without such a step draws a warning. */
  isAssertion?(args: Args): boolean;
  /** Returns a verdict if the step tests something, or if it could not be carried out. */
  run(args: Args, session: Session, step: RunningStep): Promise<StepVerdict | void>;
}

export interface RunningStep extends StepOptions {
  readonly line: number;
  /** The step in words. */
  readonly text: string;
}

/** An expectation that is true or false at each moment. `within`, `holds` and `stays` say when it has to be true. */
export interface ConditionKind<Args> extends Kind<Args> {
  /** What has to be true, in words. */
  expected(args: Args, topology: Topology): string;
  condition(args: Args, session: Session): Condition;
  /**
   * If set, a step without timing keys requires the condition to hold for this many echo intervals. Otherwise such a step
   * waits for the condition to become true.
   */
  readonly defaultHoldsEchoes?: number;
}

/** An expectation that waits for something to finish, and then judges it once. It accepts only `within`. */
export interface OneTimeKind<Args> extends Kind<Args> {
  judgeOnce(args: Args, session: Session, withinMs: number | undefined): Promise<StepVerdict>;
}

export type ExpectationKind<Args> = ConditionKind<Args> | OneTimeKind<Args>;

/** Maps each key of a list of kinds to the value that its schema reads. */
export type ArgsByKey<Kinds> = {
  [Key in keyof Kinds]: Kinds[Key] extends { readonly schema: ZodType<infer Args> } ? Args : never;
};

/** The union of the values that a list of kinds reads, each with its key as `kind`. */
export type AnyOf<Kinds> = {
  [Key in keyof Kinds]: Readonly<{ kind: Key } & ArgsByKey<Kinds>[Key]>;
}[keyof Kinds];
