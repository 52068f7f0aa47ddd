import { scaledSecondMs } from '../../../node/base/config';
import { errorIntervalsOf } from '../../../node/protocols/ien30/error-messages';
import { duration, readDuration } from '../../input/quantity';
import { scalar } from '../../input/schema';
import type { EntryOf } from '../common/fields';
import type { ProtocolDefinition } from './definition';
import { recovery } from './ien109';

/** IEN 30 does not say how long hold-down lasts, so this default is ours. */
const HOLD_DOWN_SECONDS = 60;

const KEYS = {
  holdDown: scalar<boolean | number>('true, false or a duration', (text) =>
    /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : readDuration(text),
  )
    .optional()
    .describe(
      'Under ien30: hold-down in place of tailored updates. Give true, or its duration. With 0s, the gateway uses neither.',
    ),
};

const errorInterval = duration(0)
  .optional()
  .describe(
    'Under ien30: the minimum time between two net unreachable messages, and between two source quenches.',
  );

export const IEN_30: ProtocolDefinition<EntryOf<typeof KEYS>, { readonly holdDownMs?: number }> = {
  name: 'ien30',
  keys: KEYS,
  timers: { recovery, errorInterval },
  features: ['trace', 'sourceAddressed', 'lie'],
  readOptions: ({ holdDown }, timers) => ({
    holdDownMs:
      holdDown === true
        ? HOLD_DOWN_SECONDS * scaledSecondMs(timers)
        : holdDown === false
          ? undefined
          : holdDown,
  }),
  imageLevel: ({ holdDownMs }, timers) =>
    holdDownMs === 0 || errorIntervalsOf(timers).netUnreachable !== undefined ? 2 : undefined,
  // Hold-down is IEN 30's alternative to tailoring.
  sendsUntailoredUpdates: ({ holdDownMs }) => holdDownMs !== undefined,
};
