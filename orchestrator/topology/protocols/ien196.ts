import { duration } from '../../input/quantity';
import type { ProtocolDefinition } from './definition';
import { recovery } from './ien109';

export const IEN_196: ProtocolDefinition = {
  name: 'ien196',
  timers: {
    recovery,
    hold: duration()
      .optional()
      .describe('Under ien196: how long a gateway waits after it has sent an update.'),
  },
  features: ['updatesListNextHops', 'lie'],
};
