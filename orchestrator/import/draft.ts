// A topology that has not been checked or written yet. Every reader and generator produces one.
import type { Address } from '../../node/wire/address';
import type { NetType } from '../../node/base/config';
import { Names } from './names';

export type Point = readonly [x: number, y: number];

export interface NetDraft {
  readonly name: string;
  readonly label?: string;
  readonly number?: number;
  readonly type?: NetType;
  readonly delayMs?: number;
}

export interface GatewayDraft {
  readonly name: string;
  readonly label?: string;
  readonly position?: Point;
  readonly isStatic?: boolean;
  /** The gateway's nets, with its address on each if that is known. */
  readonly nets: ReadonlyMap<string, Address | undefined>;
}

export interface TopologyDraft {
  readonly name: string;
  readonly nets: readonly NetDraft[];
  readonly gateways: readonly GatewayDraft[];
  readonly hosts?: readonly { readonly name: string; readonly net: string }[];
}

/** Gives each gateway a stub net with one host on it. */
export function withHosts(draft: TopologyDraft, hostOf?: (gateway: string) => string): TopologyDraft {
  const netNames = new Names(draft.nets.map(({ name }) => name));
  const nodeNames = new Names(draft.gateways.map(({ name }) => name));
  const stubs = draft.gateways.map((gateway) => ({
    gateway,
    net: netNames.take(gateway.name, '-lan'),
    name: hostOf ? nodeNames.take(hostOf(gateway.name)) : nodeNames.take(gateway.name, '-host'),
  }));
  return {
    name: draft.name,
    nets: [...draft.nets, ...stubs.map(({ net }) => ({ name: net }))],
    gateways: stubs.map(({ gateway, net }) => ({
      ...gateway,
      nets: new Map([...gateway.nets, [net, undefined]]),
    })),
    hosts: stubs.map(({ name, net }) => ({ name, net })),
  };
}
