// The steps that inject faults, and those that start nodes again.
import { MAX_BITS_PER_SECOND, MAX_DELAY_MS, MAX_JITTER_MS, MAX_LIMIT } from '../../node/wire/command';
import { duration, percent, rateOrZero } from '../input/quantity';
import { either, fields, integer, listOf, name, oneOf, type Tagged } from '../input/schema';

const MIN_PHASE_MS = 1;
const MAX_FLAPS = 1_000_000;

const group = either('a node or a list of nodes', {
  text: name.transform((node) => [node]),
  list: listOf(name).refine((list) => list.length > 0, 'the list names no node'),
});
export const nodes = group.transform((list) => ({ nodes: list }));

const CUT = {
  net: name,
  node: name.optional(),
  peer: name.optional(),
  direction: oneOf('direction', ['in', 'out', 'both']).default('both'),
};

const IMPAIRMENTS = {
  delay: duration(0, MAX_DELAY_MS).optional(),
  jitter: duration(0, MAX_JITTER_MS).optional(),
  loss: percent.optional(),
  corrupt: percent.optional(),
  duplicate: percent.optional(),
  reorder: percent.optional(),
  rate: rateOrZero(8, MAX_BITS_PER_SECOND).optional(),
  limit: integer(1, MAX_LIMIT).optional(),
};
export const IMPAIRMENT_KEYS = Object.keys(IMPAIRMENTS) as (keyof typeof IMPAIRMENTS)[];

const onlySent = 'does not go with "impair", which acts on all that "node" sends onto the net';

export const FAULTS = {
  cut: fields(CUT),
  down: fields({ node: name, net: name }),
  impair: fields(
    { net: name, node: name.optional(), ...IMPAIRMENTS },
    { direction: onlySent, peer: onlySent },
  ),
  partition: listOf(group).transform((groups) => ({ groups })),
  flap: fields({
    ...CUT,
    down: duration(MIN_PHASE_MS),
    up: duration(MIN_PHASE_MS),
    times: integer(1, MAX_FLAPS).optional(),
  }),
  cease: fields({ node: name, peer: name, net: name.optional() }),
  kill: nodes,
  stop: nodes,
  pause: nodes,
};

export type Fault = Tagged<typeof FAULTS>;
export type FaultOf<Kind extends Fault['kind']> = Extract<Fault, { kind: Kind }>;

export const FAULT_KINDS = Object.keys(FAULTS) as Fault['kind'][];
/** The steps that make nodes run again. */
export const RESTORE_STEPS = ['resume', 'start', 'restart'] as const;
export const isFault = (action: { readonly kind: string }): action is Fault =>
  Object.hasOwn(FAULTS, action.kind);
