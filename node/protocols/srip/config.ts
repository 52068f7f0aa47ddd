// SRIP's own options in a gateway's configuration.
import type { GatewayConfig } from '../../base/config';

export const DEFAULT_VERSION = 1;

/** The virtual router simulates a changing catenet behind the gateway. */
export interface VirtualRouterConfig {
  /** The first of the class C nets that it generates, as a dotted address with a host part of zero. */
  readonly first: string;
  /** The number of these nets. */
  readonly count: number;
  readonly minHops: number;
  readonly maxHops: number;
  readonly addMs: number;
  readonly editMs: number;
  readonly updateMs: number;
}

export interface SripOptions {
  readonly version?: number;
  readonly virtualRouter?: VirtualRouterConfig;
}

export type SripConfig = GatewayConfig & SripOptions;
