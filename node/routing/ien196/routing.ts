// IEN 196, "Issues Involving Non-Routing Gateways" (1981): IEN 109, with the updates of its §II.
import { secondMsOf, type Timers } from '../../config';
import { IEN196, largestIen196Update } from '../../wire/ien196';
import type { MatrixRules } from '../family/distance-matrix';
import { UpdateExchange, type ExchangeContext } from '../family/exchange';
import { familyProtocol, Generation } from '../family/generation';
import { inIen109 } from '../ien109/complaints';
import { neighborRules, recoveryMsOf } from '../ien109/neighbor';
import type { RoutingContext, RoutingProtocol } from '../routing';
import { PathMatrix } from './paths';

/** §I.C. */
const NON_ROUTING = 'only-route';
/** Rule B gives its timer no length. */
const HOLD_SECONDS = 3;

export const holdMsOf = (timers: Timers): number =>
  Math.max(timers.spacingMs, timers.holdMs ?? HOLD_SECONDS * secondMsOf(timers));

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

export const IEN_196: RoutingProtocol = {
  ...familyProtocol(NON_ROUTING),
  neighborStates: ['up', 'down', 'recovering'],
  complaints: inIen109,
  largestMessage: ({ nets, neighbors, infinity }) => largestIen196Update(nets, neighbors, infinity),
  patienceMs: ({ timers }) => recoveryMsOf(timers) + holdMsOf(timers),
  create: (context, nowMs) => new Ien196Routing(context, nowMs),
};
