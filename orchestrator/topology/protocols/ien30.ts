import { scaledSecondMs } from '../../../node/base/config';
import { readDuration } from '../../input/quantity';
import { scalar } from '../../input/schema';
import type { EntryOf } from '../common/fields';
import type { ProtocolDefinition } from './definition';
import { recovery } from './ien109';

/** IEN 30 does not say how long hold-down lasts, so this default is ours. */
const HOLD_DOWN_SECONDS = 60;

const KEYS = {
  holdDown: scalar<boolean | number>('true, false or a duration', (text) =>
    /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : readDuration(text, 1),
  )
    .optional()
    .describe('Under ien30: turns hold-down on. Give true, or its duration.'),
};

export const IEN_30: ProtocolDefinition<EntryOf<typeof KEYS>, { readonly holdDownMs?: number }> = {
  name: 'ien30',
  keys: KEYS,
  timers: { recovery },
  features: ['trace', 'sourceAddressed'],
  readOptions: ({ holdDown }, timers) => ({
    holdDownMs: holdDown === true ? HOLD_DOWN_SECONDS * scaledSecondMs(timers) : holdDown || undefined,
  }),
  // Hold-down is IEN 30's alternative to tailoring.
  sendsUntailoredUpdates: ({ holdDownMs }) => holdDownMs !== undefined,
};
