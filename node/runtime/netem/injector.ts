import type { NodeConfig } from '../../base/config';
import { devicesWith } from '../../platform/system';
import type { Address } from '../../wire/address';
import type { FaultsCommand } from '../../wire/command';
import { logError } from '../routine';
import { divide } from './division';
import { Kernel, type DeviceFaults } from './kernel';

/** How often a healed netem is looked at, until it has delivered all that it held and can be removed. */
const DRAIN_CHECK_MS = 1000;

/** The `netem` injector, inside a node. */
export class NetemInjector {
  private readonly kernel = new Kernel();
  private drainTimer: NodeJS.Timeout | undefined;

  constructor(private readonly carrierOf: (address: Address) => string) {}

  /** Takes every fault out of the kernel, with the datagrams that it holds. Throws if it cannot. */
  clear(): void {
    this.apply(new Map(), true);
  }

  /** Gives the kernel its share of the faults, and returns the node's; undefined, with a log line, if it failed. */
  offload(faults: FaultsCommand, node: NodeConfig): FaultsCommand | undefined {
    const { carrierOf } = this;
    try {
      const { kernel, node: left } =
        faults.injector === 'netem'
          ? divide(
              faults,
              node.interfaces,
              {
                carrierOf,
                deviceOf: (address) => deviceWith(carrierOf(address)),
              },
              node.kind === 'gateway' && node.protocol === 'srip',
            )
          : { kernel: new Map<string, DeviceFaults>(), node: faults };
      this.apply(kernel, faults.paused);
      return left;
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

function deviceWith(address: string): string {
  const [device] = devicesWith([address]);
  if (device === undefined) throw new Error(`no device has the address ${address}`);
  return device;
}
