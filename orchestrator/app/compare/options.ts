// The options of a comparison, with their limits and defaults. This file is loaded at start-up, for the help text.
import { ROUTING_PROTOCOLS } from '../../topology/protocols';
import type { BackendName } from '../common/backends';

export const DEFAULT_PROTOCOLS: readonly string[] = ROUTING_PROTOCOLS;
export const DEFAULT_SEEDS = 5;
/** The routers that run `ospf`, `rip` and `bgp`. */
export const ROUTERS = ['bird', 'frr'] as const;
export const DEFAULT_ROUTER = 'frr';
export const MAX_SEEDS = 1000;
export const MIN_RESOLUTION_MS = 0.001;

export interface CompareOptions {
  /** Names of protocols, or paths of plug-ins. */
  readonly protocols: readonly string[];
  /** The number of runs for each protocol. */
  readonly seeds: number;
  /** The first seed. The default is the scenario's. */
  readonly seed?: number;
  /** The shortest time between two samples of the routing tables, in milliseconds. */
  readonly resolution?: number;
  readonly router?: (typeof ROUTERS)[number];
  /** How many times as fast as real time the runs on `netns` go. */
  readonly speed?: number;
  /** The default is `sim` for each protocol that it can run, and `netns` for the others. */
  readonly backend?: BackendName | 'auto';
  /** The file for a page of charts. */
  readonly html?: string;
}
