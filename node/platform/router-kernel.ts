import { itemAt } from '../base/arrays';
import type { RouterConfig } from '../base/config';
import type { Kernel, KernelPath } from '../kinds/common/kernel';
import type { Station } from '../kinds/station';
import type { Address } from '../wire/address';
import type { KernelTableReport } from '../wire/kernel-route';
import { loadLibc, type Watch } from './libc';
import { openTun, type OpenTun } from './tun';
import { setCarrier } from './tun-device';
import { closeRouterDescriptors, type KernelDescriptors } from './router-descriptors';
import { RouteReader } from './route-reader';
import { readStatistics } from './router-statistics';

interface Served {
  readonly station: Station;
  readonly after: () => void;
  readonly before: (() => void) | undefined;
}

/** Joins the descriptors of a real router's kernel to a station. The devices must have their final names. */
export class RouterKernel implements Kernel {
  private readonly routes: RouteReader;
  private readonly taps: readonly OpenTun[];
  private readonly noticeWatch: Watch;
  private readonly carriers: boolean[];
  private served: Served | undefined;
  /** The kernel's counters move only when a frame enters or leaves it. Undefined if one has since they were read. */
  private cachedCounters: ReturnType<Kernel['counters']> | undefined;
  private isClosed = false;
  /** What a fault itself does to the routes has the time of the fault. */
  private isSettingCarrier = false;

  constructor(
    { interfaces }: RouterConfig,
    private readonly descriptors: KernelDescriptors,
    clockMs: () => number,
    /** Dates the changes of routes, if the station's clock may be behind. */
    routeClockMs = clockMs,
  ) {
    const devices = interfaces.map(({ device }) => device);
    this.routes = new RouteReader(descriptors.routeSocket, devices, () =>
      this.isSettingCarrier ? clockMs() : routeClockMs(),
    );
    this.noticeWatch = loadLibc().watch(descriptors.routeSocket, () => {
      this.served?.before?.();
      if (!this.isClosed) this.routes.readNotices();
    });
    this.carriers = interfaces.map(() => true);
    this.taps = descriptors.taps.map((descriptor, iface) =>
      openTun(descriptor, {
        receive: (frame) => {
          this.cachedCounters = undefined;
          this.served?.station.fromKernel(frame, clockMs(), iface);
        },
        onBatchStart: () => this.served?.before?.(),
        onBatchEnd: () => this.served?.after(),
      }),
    );
  }

  /**
   * Passes all further frames to this station instead of the previous one. `before` is called before frames or notices
   * are read, and `after` after each batch of frames.
   */
  serve(station: Station, after: () => void, before?: () => void): void {
    this.served = { station, after, before };
  }

  /** Grows whenever `table` may have changed. It costs one system call. */
  get version(): number {
    this.routes.readNotices();
    return this.routes.version;
  }

  /** Passes the frames that are waiting now to the station, without `before` and `after`. */
  drain(): void {
    for (const tap of this.taps) tap.drain();
  }

  /** Closes all descriptors, which removes the devices. The station must not be used afterwards. */
  close(): void {
    if (this.isClosed) return;
    [this.isClosed, this.served] = [true, undefined];
    for (const each of [this.noticeWatch, ...this.taps]) each.close();
    closeRouterDescriptors(this.descriptors);
  }

  write(iface: number, frame: Buffer): void {
    this.cachedCounters = undefined;
    itemAt(this.taps, iface).write(frame);
  }

  setCarrier(iface: number, isOn: boolean): void {
    if (this.carriers[iface] === isOn) return;
    this.carriers[iface] = isOn;
    setCarrier(itemAt(this.descriptors.taps, iface), isOn);
    this.isSettingCarrier = true;
    this.routes.applyCarrier(iface);
    this.isSettingCarrier = false;
  }

  isLocal(address: Address): boolean {
    return this.routes.isLocal(address);
  }

  pathTo(destination: Address): KernelPath | undefined {
    return this.routes.pathTo(destination);
  }

  table(): KernelTableReport {
    return this.routes.table();
  }

  counters(): ReturnType<Kernel['counters']> {
    return (this.cachedCounters ??= readStatistics(this.descriptors.statistics));
  }
}
