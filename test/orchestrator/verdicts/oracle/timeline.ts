// Computes which faults are active at each moment, as specified in docs/reference/faults.md.
import { EPSILON, msOf } from './bound';

const RESTART_MS = 1500;
const NET_FAULTS = ['cut', 'down', 'flap', 'partition', 'impair'];
const NODE_FAULTS = ['kill', 'stop', 'pause'];

/** A fault is active at the instant when it begins, and not at the instant when it ends. */
const isInForce = ({ fromMs, untilMs }, atMs) => fromMs <= atMs + EPSILON && atMs + EPSILON < untilMs;

/** The faults of the steps applied so far. Answers about later times assume that no other step follows. */
export class Timeline {
  /** A fault of several nodes has an entry for each. */
  faults = [];

  /** Applies a step that is not a `wait`, `send` or `expect`, and gives the time that it takes. */
  apply(step, nowMs) {
    const kind = [...NET_FAULTS, ...NODE_FAULTS].find((each) => each in step);
    if (kind) this.inject(kind, step, nowMs);
    else if (step.heal) this.end(nowMs, ({ name }) => step.heal === 'all' || name === step.heal);
    else if (step.resume) this.release(step.resume, ['pause'], nowMs);
    else if (step.start) this.release(step.start, NODE_FAULTS, nowMs);
    else {
      this.inject('stop', { stop: step.restart }, nowMs);
      this.release(step.restart, NODE_FAULTS, nowMs + RESTART_MS);
      return RESTART_MS;
    }
    return 0;
  }

  /** The active faults. A flap is included only during its down periods. */
  faultsAt(atMs) {
    return this.faults.filter((fault) => {
      if (!isInForce(fault, atMs)) return false;
      return fault.kind !== 'flap' || (atMs + EPSILON - fault.fromMs) % fault.periodMs < fault.downMs;
    });
  }

  isRunning(node, atMs) {
    return !this.faultsOfNode(node).some((fault) => isInForce(fault, atMs));
  }

  faultsOfNode(node) {
    return this.faults.filter((fault) => NODE_FAULTS.includes(fault.kind) && fault.node === node);
  }

  /** The moments after `fromMs`, and up to `untilMs`, at which a fault begins, flaps or ends. */
  changesBetween(fromMs, untilMs) {
    const moments = this.faults.flatMap((fault) => [fault.fromMs, fault.untilMs]);
    for (const flap of this.faults.filter(({ kind }) => kind === 'flap'))
      for (let atMs = flap.fromMs; atMs <= Math.min(untilMs, flap.untilMs); atMs += flap.periodMs)
        moments.push(atMs, Math.min(atMs + flap.downMs, flap.untilMs));
    return moments
      .filter((atMs) => atMs > fromMs + EPSILON && atMs <= untilMs + EPSILON)
      .sort((a, b) => a - b);
  }

  get lastInjectedMs() {
    return this.faults.at(-1)?.fromMs ?? -Infinity;
  }

  inject(kind, step, nowMs) {
    const keys = step[kind];
    const fault = { kind, name: step.as, fromMs: nowMs, untilMs: nowMs + (msOf(step.for) ?? Infinity) };
    if (kind === 'partition') this.faults.push({ ...fault, groups: keys });
    else if (kind === 'flap') this.injectFlap({ ...keys, ...fault });
    else if (NET_FAULTS.includes(kind)) this.faults.push({ ...keys, ...fault });
    else for (const node of [keys].flat()) this.injectAtNode({ ...fault, node });
  }

  injectFlap(flap) {
    const [downMs, upMs] = [msOf(flap.down), msOf(flap.up)];
    const periodMs = downMs + upMs;
    const untilMs = Math.min(flap.untilMs, flap.fromMs + (flap.times ?? Infinity) * periodMs - upMs);
    this.faults.push({ ...flap, downMs, periodMs, untilMs });
  }

  injectAtNode(fault) {
    const { kind, node, fromMs } = fault;
    const isOff = this.faultsOfNode(node).some((each) => each.kind !== 'pause' && isInForce(each, fromMs));
    if (kind === 'pause' && isOff) return;
    if (kind !== 'pause') this.release(node, ['pause'], fromMs);
    this.faults.push(fault);
  }

  release(nodes, kinds, nowMs) {
    this.end(nowMs, ({ kind, node }) => kinds.includes(kind) && [nodes].flat().includes(node));
  }

  end(nowMs, isEnded) {
    for (const fault of this.faults.filter(isEnded)) fault.untilMs = Math.min(fault.untilMs, nowMs);
  }
}
