// IEN 109, "How to Build a Gateway" (1979).
import type { Address } from '../../wire/address';
import type { Groups } from '../../wire/claims';
import type { Protocol, RoutingContext } from '../common/routing';
import { familyProtocol, Generation } from '../distance-vector/generation';
import { distancesBytes, toHighestNet } from '../distance-vector/indexed';
import { IEN109, IEN109_HEAD_BYTES } from './codec';
import { ien109ErrorFormat } from './error-messages';
import { neighborRules, recoveryMsOf } from './neighbor';

/** §9. */
const NON_ROUTING = 'two-stage';

class Ien109Routing extends Generation {
  constructor(context: RoutingContext, nowMs: number) {
    super(context, nowMs, {
      codec: IEN109,
      polling: neighborRules(context.timers),
      nonRouting: NON_ROUTING,
      // §8.
      equalRoutes: true,
      // §10.
      trustsNewcomers: true,
    });
  }

  protected override updateFor(neighbor: Address): Groups {
    return toHighestNet(super.updateFor(neighbor), this.nets());
  }
}

export const IEN_109: Protocol = {
  ...familyProtocol(NON_ROUTING),
  neighborStates: ['up', 'down', 'recovering'],
  isIndexed: true,
  errorFormat: ien109ErrorFormat,
  largestMessage: ({ nets }) => IEN109_HEAD_BYTES + distancesBytes(nets),
  longestDelayMs: ({ timers }) => recoveryMsOf(timers),
  create: (context, nowMs) => new Ien109Routing(context, nowMs),
};
