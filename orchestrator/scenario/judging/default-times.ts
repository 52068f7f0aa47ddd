// How long a step waits or watches if the scenario does not say. That follows from the topology's timers.
import { isRealRouter, type Topology } from '../../topology/common/topology';
import { pacingNodes } from '../../topology/detection';
import { convergenceMs, routerTiming } from '../../topology/routers';
import type { Session } from '../common/session';

const DEFAULT_WITHIN_ECHOES = 40;

export function defaultWithinMs({ topology }: Pick<Session, 'topology'>): number {
  const ownNodes = pacingNodes(topology).filter((node) => !isRealRouter(node));
  return Math.max(
    convergenceMs(topology),
    ...ownNodes.map(({ timers }) => DEFAULT_WITHIN_ECHOES * timers.echoMs),
  );
}

/** The longest time between a node's echoes or, for a real router, its hellos. */
export const slowestPollMs = (topology: Topology): number =>
  Math.max(
    ...pacingNodes(topology).map((node) =>
      isRealRouter(node) ? routerTiming(topology, node).helloMs : node.timers.echoMs,
    ),
  );
