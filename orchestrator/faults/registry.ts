// The list of all kinds of fault, and the functions that work on a fault of any kind.
import type { SourceLocation } from '../input/source-location';
import type { References } from '../topology/references';
import type { ArgsOf, FaultKind, YamlValue } from './common/fault-kind';
import { NODES_SYNTAX } from './common/syntax';
import { cease } from './families/cease';
import { cut, down, flap, partition } from './families/cuts';
import { impair } from './families/impair';
import { lie } from './families/lie';
import { kill, pause, stop } from './families/nodes';

/** By the key that a scenario's step uses. */
export const FAULTS = { cut, down, impair, partition, flap, cease, kill, stop, pause, lie };

export type FaultName = keyof typeof FAULTS;
export const FAULT_NAMES = Object.keys(FAULTS) as FaultName[];

/** A fault is plain JSON, because a running lab stores it in Redis. */
export type Fault = {
  [Name in FaultName]: Readonly<{ kind: Name } & ArgsOf<(typeof FAULTS)[Name]>>;
}[FaultName];

/** The steps that make nodes run again. They are not faults, but `catenet fault` takes them too. */
export const RESTORE_STEPS = ['resume', 'start', 'restart'] as const;
export interface RestoreStep {
  readonly kind: (typeof RESTORE_STEPS)[number];
  readonly nodes: string[];
}

export const isFault = (step: { readonly kind: string }): step is Fault => Object.hasOwn(FAULTS, step.kind);

/** Returns the fault's `FaultKind`. Its methods take this fault as their `args`. */
export const kindOf = (fault: Fault): FaultKind<object> => FAULTS[fault.kind];

/** The nodes that a `kill`, `stop` or `pause` names. Other faults have none. */
export const nodesOf = (fault: Fault): readonly string[] => ('nodes' in fault ? fault.nodes : []);

export const describeFault = (fault: Fault): string => `${fault.kind} ${kindOf(fault).describe(fault)}`;

export function checkFault(fault: Fault, references: References, location: SourceLocation): void {
  kindOf(fault).check(fault, references, location);
}

/** The step of a scenario that does the same, such as `{ cut: { net: 'north' } }`. */
export function faultToYaml(step: Fault | RestoreStep): Record<string, YamlValue> {
  return { [step.kind]: isFault(step) ? kindOf(step).toYaml(step) : NODES_SYNTAX.toYaml(step) };
}
