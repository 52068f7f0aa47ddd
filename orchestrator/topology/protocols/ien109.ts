import { duration } from '../../input/quantity';
import type { ProtocolDefinition } from './definition';

/** IEN 30 and IEN 196 have this timer too. */
export const recovery = duration()
  .optional()
  .describe(
    'Under ien109, ien30 and ien196: how long a neighbor that was down has to keep answering before it counts as up.',
  );

export const IEN_109: ProtocolDefinition = { name: 'ien109', timers: { recovery }, features: ['lie'] };
