// The list of all kinds of expectation. To add one, write its file in this folder, list it here, and run `npm run schemas`.
import type { AnyOf, ArgsByKey, ExpectationKind } from '../common/kinds';
import { center } from './center';
import { conserved } from './conserved';
import { converged } from './converged';
import { counter } from './counter';
import { delivered } from './delivered';
import { examine } from './examine';
import { finished } from './finished';
import { flow } from './flow';
import { icmp } from './icmp';
import { matrix } from './matrix';
import { neighbor } from './neighbor';
import { noLoops } from './no-loops';
import { path } from './path';
import { ping } from './ping';
import { route } from './route';
import { running } from './running';
import { trace } from './trace';
import { trap } from './trap';
import { unreachable } from './unreachable';

/** By the key that is written under `expect`. */
export const EXPECTATIONS = {
  converged,
  route,
  path,
  unreachable,
  neighbor,
  ping,
  counter,
  flow,
  noLoops,
  delivered,
  conserved,
  finished,
  running,
  trace,
  trap,
  icmp,
  examine,
  matrix,
  center,
};

export type Expectation = AnyOf<typeof EXPECTATIONS>;
export type ExpectationOf<Key extends Expectation['kind']> = Extract<Expectation, { kind: Key }>;

type Args = ArgsByKey<typeof EXPECTATIONS>;
/** This mapped type lets TypeScript see that the kind found by a key takes the arguments of that same key. */
const BY_KEY: { [Key in keyof Args]: ExpectationKind<Args[Key]> } = EXPECTATIONS;

export const expectationKindOf = <Key extends keyof Args>({
  kind,
}: {
  kind: Key;
}): ExpectationKind<Args[Key]> => BY_KEY[kind];
