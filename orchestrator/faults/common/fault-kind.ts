import type { ZodType } from 'zod';
import type { ImageNeed } from '../../../node/base/image-level';
import type { SourceLocation } from '../../input/source-location';
import type { Topology } from '../../topology/common/topology';
import type { References } from '../../topology/references';
import type { NodeFaults } from './node-faults';

/** The value under a fault's key in a YAML step. Every scalar is a string, because the scenario parser expects strings. */
export type YamlValue = string | readonly YamlValue[] | { readonly [key: string]: YamlValue };

/** Describes one key of a fault. The key is also a flag of `catenet fault`. */
export interface KeyHelp {
  readonly help: string;
  /** Stands for the value in `--help`, as "duration" does in `--delay <duration>`. */
  readonly placeholder: string;
}

/** How a fault is written: in a scenario, and on the command line. `Args` is what the schema reads. */
export interface FaultSyntax<Args> {
  readonly schema: ZodType<Args>;
  /** Empty for a fault whose value is a list. */
  readonly keys: Readonly<Record<string, KeyHelp>>;
  /**
   * Only for a fault whose value is a list: turns the words that follow `command` on the command line into that list.
   * Throws an `InputError` if there are too few.
   */
  readWords?(words: readonly string[], command: string): YamlValue;
  /** The inverse of `schema`. */
  toYaml(args: Args): YamlValue;
}

/** The parts of a topology that the pages mark for a fault. */
export interface FaultTargets {
  readonly nodes: readonly string[];
  readonly attachments: readonly (readonly [node: string, net: string])[];
}

/** The timing of a fault that switches itself on and off. */
export interface FaultCycle {
  readonly downMs: number;
  readonly upMs: number;
  /** How many times it goes down. Undefined means until it is healed. */
  readonly times: number | undefined;
}

/** Everything that the orchestrator knows about one kind of fault. */
export interface FaultKind<Args> extends FaultSyntax<Args> {
  /** One sentence, for editors and for the package's types. */
  readonly help: string;
  /** True if the fault only makes traffic slower or less reliable, and is not meant to take anything down. */
  readonly degradesOnly?: boolean;
  /** Reports every reason why the fault makes no sense in the topology. */
  check(args: Args, references: References, location: SourceLocation): void;
  /** What the nodes of an older image would ignore. */
  imageNeeds?(args: Args): readonly ImageNeed[];
  /** The text that follows the kind's name in reports: what it acts on, then perhaps ": " and the details. */
  describe(args: Args): string;
  targets(args: Args, topology: Topology): FaultTargets;
  /** What the fault does to each node that it affects. `isTimed` is true if the fault will heal by itself. */
  effects(args: Args, topology: Topology, isTimed: boolean): [node: string, faults: NodeFaults][];
  /** Only for a fault that repeats. Its `effects` apply while it is down. */
  cycle?(args: Args): FaultCycle;
}

/** Infers `Args` from the schema. */
export const defineFault = <Args>(
  kind: { schema: ZodType<Args> } & NoInfer<FaultKind<Args>>,
): FaultKind<Args> => kind;

export type ArgsOf<Syntax> = Syntax extends { readonly schema: ZodType<infer Args> } ? Args : never;
