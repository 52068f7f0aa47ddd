import type { ZodType } from 'zod';
import * as z from 'zod';
import { LOST_TRAPS } from '../../node/management/sample';
import { MAX_FLOW_COUNT, MAX_PING_COUNT, MAX_SIZE, MIN_INTERVAL_MS } from '../../node/wire/command';
import { FLOW_HEADER_BYTES } from '../../node/wire/flow';
import { DEFAULT_TTL, PROTOCOL } from '../../node/wire/ip';
import { MAX_ROUTE_ADDRESSES } from '../../node/wire/options';
import { TRAP_KINDS } from '../../node/wire/traps';
import { FAULTS, nodes } from '../faults/schema';
import { duration } from '../input/quantity';
import {
  boolean,
  either,
  fields,
  hexBytes,
  integer,
  listOf,
  name,
  oneOf,
  readName,
  scalar,
  text,
  type Tagged,
} from '../input/schema';
import { commandWords, word } from '../topology/programs';
import { type Target } from '../topology/references';
import { DEPOSITS, readAddress } from '../topology/schema';
import { countBound, durationBound, percentBound } from './bound';
import { ICMP_TYPES } from './icmp-types';

export const MAX_SEED = 0xffff_ffff;
const DEFAULT_INTERVAL_MS = 100;
const DEFAULT_TIMEOUT_MS = 60_000;

export const target = scalar<Target>('a node or an address', (value) =>
  /^\d+\.[\d.]*$/.test(value) ? readAddress(value) : readName(value),
);
/** A net's name; or the number of one that has none, which a virtual router makes up. */
const destination = scalar('a net', (value) =>
  /^\d{1,3}(\.\d{1,3}){2}$/.test(value) ? value.split('.').map(Number).join('.') : readName(value),
);
const pattern = scalar('a name, in which * stands for anything', (value) => value.normalize());
const onlyTrue = boolean.refine((value) => value, 'only "true" can be expected here').transform(() => ({}));
const interval = duration(MIN_INTERVAL_MS).default(DEFAULT_INTERVAL_MS);

export const PING = fields({
  from: name,
  to: target,
  count: integer(1, MAX_PING_COUNT).default(3),
  interval,
  size: integer(0, MAX_SIZE).default(56),
  loss: percentBound.default(percentBound.parse('0%')),
  rtt: durationBound.optional(),
});

const tally = { is: countBound.default(countBound.parse('> 0')), since: name.optional() };

const EXPECTATIONS = {
  converged: either<{ excuse?: 'static' }>('true, or { excuse: static }', {
    text: onlyTrue,
    map: fields({ excuse: oneOf('excuse', ['static']) }),
  }),
  route: fields({ from: name, to: destination, distance: countBound.optional(), via: name.optional() }),
  unreachable: fields({ from: name, to: destination }),
  neighbor: fields({ from: name, to: name, state: text, net: name.optional() }),
  ping: PING,
  counter: fields({ node: pattern, name: pattern, is: countBound, since: name.optional() }),
  flow: fields({
    name,
    loss: percentBound.optional(),
    outage: durationBound.optional(),
    received: countBound.optional(),
    duplicated: countBound.optional(),
    reordered: countBound.optional(),
  }),
  noLoops: onlyTrue,
  delivered: onlyTrue,
  conserved: onlyTrue,
  finished: name.transform((job) => ({ job })),
  trace: fields({ from: name, to: target, path: listOf(name).optional() }),
  trap: fields({
    node: pattern,
    kind: oneOf('kind of trap', [...TRAP_KINDS, LOST_TRAPS]),
    ...tally,
  }).transform(({ kind, ...rest }) => ({ trap: kind, ...rest })),
  icmp: fields({
    at: name,
    type: oneOf('type', Object.keys(ICMP_TYPES) as (keyof typeof ICMP_TYPES)[]),
    ...tally,
  }),
  examine: fields({
    node: name,
    echo: durationBound.optional(),
    retransmit: durationBound.optional(),
    spacing: durationBound.optional(),
    route: name.optional(),
    distance: countBound.optional(),
  }),
};

const allOptional = (table: Record<string, ZodType>): Record<string, ZodType> =>
  Object.fromEntries(Object.entries(table).map(([key, schema]) => [key, schema.optional()]));

/** The one key of `table` that the map has, as a value tagged with that key. */
function theOne<Table extends Record<string, ZodType>>(
  what: string,
  table: Table,
  map: Record<string, unknown>,
  context: z.core.$RefinementCtx,
): Tagged<Table> {
  const [kind, other] = Object.keys(table).filter((key) => map[key] !== undefined);
  if (kind !== undefined && other === undefined) return { kind, ...(map[kind] as object) } as Tagged<Table>;
  const message =
    kind === undefined
      ? `expected ${what}: one of ${Object.keys(table).join(', ')}`
      : `both "${kind}" and "${other}" are given here; each needs a step of its own`;
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
}

const ACTIONS = {
  wait: duration().transform((ms) => ({ ms })),
  ...FAULTS,
  resume: nodes,
  start: nodes,
  restart: nodes,
  heal: name.transform((fault) => ({ fault })),
  send: fields({
    from: name,
    to: target,
    count: integer(1, MAX_FLOW_COUNT).optional(),
    interval,
    size: integer(FLOW_HEADER_BYTES, MAX_SIZE).default(32),
    ttl: integer(1, 255).default(DEFAULT_TTL),
    dontFragment: boolean.default(false),
    route: listOf(target)
      .refine(
        (list) => list.length > 0 && list.length <= MAX_ROUTE_ADDRESSES,
        `a route has 1 to ${MAX_ROUTE_ADDRESSES} gateways`,
      )
      .optional(),
    strict: boolean.default(false),
    sourceAddressed: boolean.default(false),
    options: hexBytes.optional(),
    protocol: integer(0, 255).default(PROTOCOL.flow),
    information: boolean.default(false),
  }),
  exec: fields({
    node: name,
    command: commandWords,
    exit: countBound.default(countBound.parse('0')),
    output: either<string[]>('text, or a list of texts', {
      text: word.transform((each) => [each]),
      list: listOf(word),
    }).default([]),
    timeout: duration(1).default(DEFAULT_TIMEOUT_MS),
    background: boolean.default(false),
  }),
  deposit: fields({ node: name, ...DEPOSITS }),
  expect: fields(allOptional(EXPECTATIONS), {
    within: 'belongs beside "expect", not inside it',
    holds: 'belongs beside "expect", not inside it',
    stays: 'belongs beside "expect", not inside it',
  }).transform((map, context) => ({ expectation: theOne('an expectation', EXPECTATIONS, map, context) })),
};

export const STEP = fields({
  ...allOptional(ACTIONS),
  as: name.optional(),
  for: duration().optional(),
  within: duration().optional(),
  holds: duration().optional(),
  stays: duration().optional(),
}).transform((map, context) => ({
  action: theOne('a step', ACTIONS, map, context),
  name: map.as,
  forMs: map.for,
  withinMs: map.within,
  holdsMs: map.holds,
  ...(map.stays === undefined ? {} : { staysMs: map.stays }),
}));

/** The topology and the steps are read one by one, so that a fault in one hides none in another. */
export const SCENARIO = fields({
  name: text.optional(),
  topology: z.unknown(),
  seed: integer(0, MAX_SEED).default(1),
  steps: listOf(z.unknown()),
});

export type StepEntry = z.output<typeof STEP>;
export type Action = Tagged<typeof ACTIONS>;
export type Expectation = Tagged<typeof EXPECTATIONS>;
export type ActionOf<Kind extends Action['kind']> = Extract<Action, { kind: Kind }>;
export type ExpectationOf<Kind extends Expectation['kind']> = Extract<Expectation, { kind: Kind }>;
