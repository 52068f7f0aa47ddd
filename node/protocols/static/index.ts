import { NON_ROUTING_RULES } from '../../base/config';
import type { Protocol } from '../common/protocol';
import { StaticRouting } from './routing';

export const NON_ROUTING: Protocol = {
  neighborStates: ['up', 'down'],
  // The rule has no effect on a static gateway, so it accepts any that it inherits from `defaults`.
  nonRouting: ['only-route', ...NON_ROUTING_RULES],
  largestMessage: () => 0,
  create: (context) => new StaticRouting(context),
};
