// IEN 196, "Issues Involving Non-Routing Gateways" (1981): IEN 109, with the updates of its §II.
import { scaledSecondMs, type Timers } from '../../base/config';
import type { Protocol, RoutingContext } from '../common/routing';
import type { MatrixRules } from '../distance-vector/distance-matrix';
import { UpdateExchange, type ExchangeContext } from '../distance-vector/exchange';
import { familyProtocol, Generation } from '../distance-vector/generation';
import { ien109ErrorFormat } from '../ien109/error-messages';
import { neighborRules, recoveryMsOf } from '../ien109/neighbor';
import { IEN196, largestIen196Update } from './codec';
import { PathMatrix } from './paths';

/** §I.C. */
const NON_ROUTING = 'only-route';
/** Rule B gives its timer no length. */
const HOLD_SECONDS = 3;

export const holdMsOf = (timers: Timers): number =>
  Math.max(timers.spacingMs, timers.holdMs ?? HOLD_SECONDS * scaledSecondMs(timers));

class Ien196Routing extends Generation {
  declare protected readonly matrix: PathMatrix;

  constructor(context: RoutingContext, nowMs: number) {
    super(context, nowMs, {
      codec: IEN196,
      polling: neighborRules(context.timers),
      nonRouting: NON_ROUTING,
      equalRoutes: true,
      trustsNewcomers: true,
    });
  }

  protected override createMatrix(rules: MatrixRules): PathMatrix {
    return new PathMatrix(rules, this.context.addresses);
  }

  /** Rule B: after it has sent an update, a gateway neither recomputes nor sends another until the timer ends. */
  protected override createExchange(context: ExchangeContext): UpdateExchange {
    const { timers } = this.context;
    return new UpdateExchange({
      ...context,
      timers: {
        get retransmitMs() {
          return timers.retransmitMs;
        },
        get spacingMs() {
          return holdMsOf(timers);
        },
      },
      onCreate: (nowMs) => {
        this.matrix.recomputeAll();
        this.listener?.(nowMs);
      },
      // It "transmits updates only when its routing table changes".
      greetsAlone: true,
    });
  }
}

export const IEN_196: Protocol = {
  ...familyProtocol(NON_ROUTING),
  neighborStates: ['up', 'down', 'recovering'],
  errorFormat: ien109ErrorFormat,
  largestMessage: ({ nets, neighbors, infinity }) => largestIen196Update(nets, neighbors, infinity),
  longestDelayMs: ({ timers }) => recoveryMsOf(timers) + holdMsOf(timers),
  create: (context, nowMs) => new Ien196Routing(context, nowMs),
};
