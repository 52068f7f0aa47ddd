// The parts of schemas and checks that several kinds of step and expectation share.
import type { ZodType } from 'zod';
import * as z from 'zod';
import { MIN_INTERVAL_MS } from '../../../node/wire/command';
import { duration } from '../../input/quantity';
import { boolean, name, readName, scalar } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { readAddress } from '../../topology/common/fields';
import type { Topology } from '../../topology/common/topology';
import { ownerOf, type Target } from '../../topology/references';
import type { AnyOf } from './kinds';

const DEFAULT_INTERVAL_MS = 100;

export const target = scalar<Target>('a node or an address', (value) =>
  /^\d+\.[\d.]*$/.test(value) ? readAddress(value) : readName(value),
);

/** The two ends of a flow, a ping or a trace. */
export const ENDPOINTS = {
  from: name.describe('The node that sends.'),
  to: target.describe('The destination: a node or an address.'),
};

/** A gateway and the destination of one of its routes. */
export const ROUTE_ENDS = {
  from: name.describe('The gateway.'),
  // The nets and hosts that a virtual router invents have no names, so they are given by number.
  to: scalar('a net', (value) =>
    /^\d{1,3}(\.\d{1,3}){1,3}$/.test(value) ? value.split('.').map(Number).join('.') : readName(value),
  ).describe('The destination net.'),
};

export const interval = duration(MIN_INTERVAL_MS)
  .default(DEFAULT_INTERVAL_MS)
  .describe('The time between datagrams. The default is 100ms.');

export const namePattern = scalar('a name, in which * stands for anything', (value) => value.normalize());

export const targetPattern = scalar<Target>(
  'a node or an address; in a name, * stands for anything',
  (value) => (/^\d+\.[\d.]*$/.test(value) ? readAddress(value) : value.normalize()),
);

/** For an expectation that has no arguments, such as `noLoops: true`. */
export const onlyTrue: ZodType<object> = boolean
  .refine((value) => value, 'only "true" can be expected here')
  .transform(() => ({}));

/** The net that has the target's address. For a node's name, the node's first net. */
export function netOfTarget({ to }: { readonly to: Target }, topology: Topology): string | undefined {
  const attachments = ownerOf(topology, to)?.attachments;
  return (attachments?.find(({ address }) => address === to) ?? attachments?.[0])?.net.name;
}

/** Reports the key if the map has it. `reason` continues a sentence that starts with the key. */
export function refuseKey(map: SourceLocation, key: string, reason: string): void {
  if (map.has(key)) map.at(key).key.report(`"${key}" ${reason}`);
}

/** Reports the combinations of `within`, `holds` and `stays` that no step accepts. */
export function checkTimingKeys(stepLocation: SourceLocation): void {
  if (stepLocation.has('holds')) refuseKey(stepLocation, 'stays', 'goes with "within", and not with "holds"');
  if (stepLocation.has('within'))
    refuseKey(stepLocation, 'holds', 'cannot go with "within": write two steps');
}

type Kinds = Readonly<Record<string, { readonly schema: ZodType<object>; readonly help: string }>>;

/** One optional field for each of the kinds. */
export const fieldsOfKinds = (kinds: Kinds): Record<string, ZodType> =>
  Object.fromEntries(
    Object.entries(kinds).map(([key, { schema, help }]) => [key, schema.optional().describe(help)]),
  );

/** Takes a map that was read with `fieldsOfKinds`, and returns its only field, with the field's key as `kind`. */
export function onlyKind<List extends Kinds>(
  what: string,
  kinds: List,
  map: Record<string, unknown>,
  context: z.core.$RefinementCtx,
): AnyOf<List> {
  const [kind, other] = Object.keys(kinds).filter((key) => map[key] !== undefined);
  if (kind !== undefined && other === undefined) return { kind, ...(map[kind] as object) } as AnyOf<List>;
  const message =
    kind === undefined
      ? `expected ${what}: one of ${Object.keys(kinds).join(', ')}`
      : `both "${kind}" and "${other}" are given here; each needs a step of its own`;
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
}
