import type { ZodType } from 'zod';
import { NODES_SYNTAX } from './common/syntax';
import { FAULTS as KINDS, type FaultName } from './registry';
export { FAULT_NAMES as FAULT_KINDS, RESTORE_STEPS, isFault } from './registry'; // SHIM
export type { Fault, FaultOf } from './registry'; // SHIM
// OBSOLETE: use FAULTS[kind].schema, NODES_SYNTAX.schema and faultToYaml.
export const FAULTS = Object.fromEntries(
  Object.entries(KINDS).map(([name, { schema }]) => [name, schema]),
) as {
  [Name in FaultName]: (typeof KINDS)[Name]['schema'] & ZodType;
};
export const nodes = NODES_SYNTAX.schema;
export const IMPAIRMENT_KEYS = [
  'delay',
  'jitter',
  'loss',
  'corrupt',
  'duplicate',
  'reorder',
  'rate',
  'limit',
];
