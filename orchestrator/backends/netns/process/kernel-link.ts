// Creates the kernel of a real router or a Linux host, and joins its devices to the node's station.
import { closeSync } from 'node:fs';
import type { HostConfig, NodeConfig, RouterConfig } from '../../../../node/base/config';
import { kindOf } from '../../../../node/kinds';
import type { Station } from '../../../../node/kinds/station';
import { RouterKernel } from '../../../../node/platform/router-kernel';
import { openTun, type OpenTun } from '../../../../node/platform/tun';
import { keepWithNamespace } from '../../../../node/platform/tun-device';
import type { PlatformExtras } from '../../common/stations';
import type { Clock } from '../common/clock';
import type { LinuxSystem } from '../system/linux-system';

export interface KernelLink {
  readonly platform: PlatformExtras;
  /** From now on the station gets what the kernel sends. `before` and `after` are called around each batch of that. */
  serve(station: Station, after: () => void, before: () => void): void;
  /** Passes on what the kernel has sent so far, without `before` and `after`. */
  drain(): void;
  /** Grows when the kernel's routes change. */
  version(): number;
  close(): void;
}

export interface KernelClocks {
  /** The time of the event that the nodes are handling. */
  readonly eventMs: () => number;
  /** It is ahead of `eventMs` while the nodes catch up. A daemon's changes of routes happen on this clock. */
  readonly clock: Clock;
}

/** Returns undefined for a node that has no kernel. */
export function createKernel(
  config: NodeConfig,
  system: LinuxSystem,
  clocks: KernelClocks,
): KernelLink | undefined {
  if (config.kind === 'router') return createRouterKernel(config, system, clocks);
  if (config.kind === 'host' && kindOf(config).tunInterface?.(config))
    return createHostKernel(config, system, clocks);
  return undefined;
}

function createRouterKernel(
  config: RouterConfig,
  system: LinuxSystem,
  { eventMs, clock }: KernelClocks,
): KernelLink {
  const descriptors = system.createRouterKernel(config);
  descriptors.taps.forEach(keepWithNamespace);
  const kernel = new RouterKernel(config, descriptors, eventMs, () => clock.now());
  return {
    platform: { kernel },
    serve: (station, after, before) => kernel.serve(station, after, before),
    drain: () => kernel.drain(),
    version: () => kernel.version,
    close: () => kernel.close(),
  };
}

function createHostKernel(config: HostConfig, system: LinuxSystem, { eventMs }: KernelClocks): KernelLink {
  const descriptor = system.createHostKernel(config);
  keepWithNamespace(descriptor);
  let tun: OpenTun | undefined;
  return {
    platform: { toKernel: (bytes) => tun?.write(bytes) },
    serve(station, after, before) {
      tun = openTun(descriptor, {
        receive: (bytes) => station.fromKernel(bytes, eventMs()),
        onBatchStart: before,
        onBatchEnd: after,
      });
    },
    drain: () => tun?.drain(),
    version: () => 0,
    close() {
      tun?.close();
      closeSync(descriptor);
    },
  };
}
