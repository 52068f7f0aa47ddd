// The list of all kinds of step. To add one, write its file in this folder, list it here, and run `npm run schemas`.
// A new fault or expectation needs no change here: see faults/registry.ts and expectations/index.ts.
import type { Topology } from '../../topology/common/topology';
import type { AnyOf, ArgsByKey, StepKind } from '../common/kinds';
import { deposit } from './deposit';
import { exec } from './exec';
import { expect } from './expect';
import { FAULT_STEPS } from './fault';
import { heal } from './heal';
import { restart, resume, start } from './restore';
import { send } from './send';
import { wait } from './wait';

/** By the key that a step is written with. */
export const STEPS = {
  wait,
  ...FAULT_STEPS,
  resume,
  start,
  restart,
  heal,
  send,
  exec,
  deposit,
  expect,
};

/** What a step does: the step without `as` and the timing keys. */
export type Action = AnyOf<typeof STEPS>;

type Args = ArgsByKey<typeof STEPS>;
/** This mapped type lets TypeScript see that the kind found by a key takes the arguments of that same key. */
const BY_KEY: { [Key in keyof Args]: StepKind<Args[Key]> } = STEPS;

export const stepKindOf = <Key extends keyof Args>({ kind }: { kind: Key }): StepKind<Args[Key]> =>
  BY_KEY[kind];

/** The step in words, for the terminal and the reports. */
export function describeAction(action: Action): string {
  const details = stepKindOf(action).describe?.(action);
  return details === undefined ? action.kind : `${action.kind} ${details}`;
}

/** The net that the step sends to, or to which it expects a route, if there is one. */
export const destinationNetOf = (action: Action, topology: Topology): string | undefined =>
  stepKindOf(action).destinationNet?.(action, topology);
