// How to ask a real router's daemon for its neighbors.
import type { RealRouter } from '../common/topology';
import type { NeighborQuery } from './common/daemon';
import { daemonOf } from './daemons';
import { configInEnvironment } from './program';

/** Undefined for a `linux` router. */
export const neighborQuery = (router: RealRouter): NeighborQuery | undefined =>
  daemonOf(router)?.neighborQuery(configInEnvironment(router.program));
