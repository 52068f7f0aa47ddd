// Everything that knows BIRD or FRR is in this folder. To the rest of catenet, a router's daemon is a program like any other.
export { checkRouters } from './checks';
export { CONFIG_NAME_VARIABLE, type DaemonNeighbor, type NeighborQuery } from './common/daemon';
export { neighborQuery } from './neighbors';
export { configInEnvironment, hasRefusedConfig, routerProgram } from './program';
export { convergenceMs, routerTiming, type RouterTiming } from './timing';
