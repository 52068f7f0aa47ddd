import type { Session } from '../scenario/common/session';
import { routeSnapshot } from '../scenario/judging/snapshots';
import { routeChecker, type RouteWatcher, type WatchOptions } from './route-watcher';

/** Checks the routes of a lab with a real clock at regular intervals. */
export class PollingWatcher implements RouteWatcher {
  private readonly polling: Promise<void>;
  private changeCount = 0;
  private hasEnded = false;

  constructor(
    private readonly session: Session,
    private readonly options: WatchOptions,
  ) {
    this.polling = this.poll();
    // `end` throws the error. If the lab is broken, a step fails before that.
    this.polling.catch(() => {});
  }

  beforeChange(): void {
    this.changeCount++;
  }

  async end(): Promise<void> {
    this.hasEnded = true;
    await this.polling;
  }

  private async poll(): Promise<void> {
    const { session, options } = this;
    const { lab, topology } = session;
    const checkRoutes = routeChecker(session);
    while (!this.hasEnded) {
      await lab.sleepUntil(lab.now() + options.resolutionMs);
      const [faults, changeCount] = [session.faults, this.changeCount];
      const samples = await routeSnapshot(session, session.running([...topology.gateways.keys()]));
      // A sample from around a change shows neither the state before it nor the one after it.
      if (faults === session.faults && changeCount === this.changeCount)
        options.onCheck(checkRoutes(samples));
    }
  }
}
