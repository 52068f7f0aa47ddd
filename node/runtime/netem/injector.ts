import type { NodeConfig } from '../../base/config';
import { kindOf } from '../../kinds';
import { deviceWith } from '../../platform/system';
import type { Address } from '../../wire/address';
import type { FaultsCommand } from '../../wire/command';
import { logError } from '../common/log-error';
import { splitFaults } from './fault-split';
import { TrafficControl, type DeviceFaults } from './traffic-control';

/**
 * After a heal, a netem qdisc is checked at this interval, and removed once it has delivered all its queued datagrams.
 */
const DRAIN_CHECK_MS = 1000;

/** The `netem` injector, which applies a node's faults with the kernel's traffic control. */
export class NetemInjector {
  private readonly kernel = new TrafficControl();
  private drainTimer: NodeJS.Timeout | undefined;

  constructor(private readonly carrierOf: (address: Address) => string) {}

  /** Removes every fault from the kernel, and discards the queued datagrams. Throws if that fails. */
  clear(): void {
    this.apply(new Map(), true);
  }

  /**
   * Applies the kernel's part of the faults, and returns the node's part. On failure, it logs the error and returns
   * undefined.
   */
  offload(faults: FaultsCommand, node: NodeConfig): FaultsCommand | undefined {
    const { carrierOf } = this;
    try {
      const { kernel, node: remaining } =
        faults.injector === 'netem'
          ? splitFaults(
              faults,
              node.interfaces,
              {
                carrierOf,
                deviceOf: (address) => deviceWith(carrierOf(address)),
              },
              kindOf(node).countsImpairments?.(node),
            )
          : { kernel: new Map<string, DeviceFaults>(), node: faults };
      this.apply(kernel, faults.paused);
      return remaining;
    } catch (error) {
      logError(error);
      return undefined;
    }
  }

  private apply(wanted: ReadonlyMap<string, DeviceFaults>, discard: boolean): void {
    clearTimeout(this.drainTimer);
    this.kernel.apply(wanted, discard);
    if (!this.kernel.isDraining(wanted)) return;
    this.drainTimer = setTimeout(() => {
      try {
        this.apply(wanted, discard);
      } catch (error) {
        logError(error);
      }
    }, DRAIN_CHECK_MS);
  }
}
