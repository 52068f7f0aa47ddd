// A plan describes one run of a search as plain data. This file also turns a plan into the steps of a scenario.
import { PROTOCOL } from '../../node/wire/ip';
import type { Fault, RestoreStep } from '../faults/registry';
import { expectationKindOf, type Expectation } from '../scenario/expectations';
import type { Step } from '../scenario/load';
import { hasStaticGateway } from '../scenario/oracles/static-hops';
import type { StepEntry } from '../scenario/schema';
import { stepKindOf, type Action } from '../scenario/steps';
import type { Topology } from '../topology/common/topology';
import type { Check, FaultChoice, Invariant } from './choices';
import type { Timing } from './timing';

/** The settings of a search. They are plain data, because each worker thread gets a copy. */
export interface Search {
  readonly topology: Topology;
  readonly timing: Timing;
  readonly seed: number;
  readonly faults: readonly FaultChoice[];
  readonly maxFaults: number;
  /** The nodes and nets that no fault may touch (`--spare`). */
  readonly excluded: ReadonlySet<string>;
  readonly invariants: readonly Invariant[];
  /** The user's steps (`--expect`). They run after the invariants have been checked. */
  readonly userSteps: readonly Step[];
}

export type PlannedAction = Fault | RestoreStep;

export interface PlannedFault {
  readonly action: PlannedAction;
  /** How long the fault lasts. Undefined if it is never healed. */
  readonly forMs?: number;
  /** The time between this fault and the next one. */
  readonly gapMs: number;
}

export interface Flow {
  readonly from: string;
  readonly to: string;
  readonly size: number;
}

export interface Plan {
  /** The seed of the simulation. */
  readonly seed: number;
  /** When the flows start and the first fault is injected. */
  readonly startMs: number;
  readonly flows: readonly Flow[];
  readonly faults: readonly PlannedFault[];
}

export interface PlannedStep extends Step {
  /** The check that has failed if this step fails. */
  readonly check?: Check;
}

const step = (action: Action, rest: Partial<StepEntry & PlannedStep> = {}): PlannedStep => ({
  action,
  line: 0,
  name: undefined,
  forMs: undefined,
  withinMs: undefined,
  holdsMs: undefined,
  ...rest,
});

/** A `wait` step, or no step if the time is zero. */
const waits = (ms: number): PlannedStep[] =>
  ms > 0 ? [step({ kind: 'wait', ms: Number(ms.toFixed(3)) })] : [];

/**
 * Earlier checks can make these checks fail, for example through the pings that `delivered` sends. So they never
 * run alone.
 */
const AFFECTED_BY_EARLIER_CHECKS: readonly Check[] = ['noThrow', 'conserved', 'expect'];

/**
 * The user's steps whose `within` counts from the last fault. Each of them is checked in a separate simulation.
 * A step is not among them if it depends on the user's earlier steps: if it follows a step that changes the catenet,
 * or if it checks what those steps count or send.
 */
export function timedSteps({ userSteps }: Search): Step[] {
  const timed: Step[] = [];
  let followsSendOrWait = false;
  for (const userStep of userSteps) {
    const { action, withinMs } = userStep;
    if (action.kind === 'expect') {
      if (withinMs !== undefined && !dependsOnEarlierSteps(action.expectation, followsSendOrWait))
        timed.push(userStep);
    } else if (action.kind === 'send' || stepKindOf(action).changes === 'nothing') {
      followsSendOrWait = true;
    } else {
      break;
    }
  }
  return timed;
}

function dependsOnEarlierSteps(expectation: Expectation, followsSendOrWait: boolean): boolean {
  const kind = expectationKindOf(expectation);
  // A count includes whatever the earlier steps have caused.
  if (kind.countsSince) return followsSendOrWait || kind.countsSince(expectation) !== undefined;
  // An expectation that is judged once, such as `flow`, waits for something that an earlier step has started.
  return 'judgeOnce' in kind;
}

/** Identifies one check. `line` distinguishes the user's steps from each other. */
export interface CheckId {
  readonly check: Check;
  readonly line: number;
}

/**
 * With `only`, the steps check as little as possible besides that check. Without it, they check everything except
 * the `timedSteps`.
 */
export function stepsOfPlan(search: Search, plan: Plan, only?: CheckId): PlannedStep[] {
  const start = [...waits(plan.startMs), ...plan.flows.map((flow) => step(sendAction(search, flow)))];
  const faults = faultSteps(plan.faults);
  const timed = timedSteps(search).find(({ line }) => line === only?.line);
  if (timed) {
    const last = faults.findLastIndex(({ action }) => action.kind !== 'wait');
    return [...start, ...faults.slice(0, last + 1), { ...timed, check: 'expect' }];
  }
  return [
    ...start,
    ...faults,
    ...checkSteps(search, only && !AFFECTED_BY_EARLIER_CHECKS.includes(only.check) ? only.check : undefined),
  ];
}

function sendAction({ topology, timing }: Search, flow: Flow): Action {
  return {
    kind: 'send',
    ...flow,
    count: undefined,
    interval: timing.echoMs,
    // This TTL is enough for any path, and small enough that a datagram in a loop expires soon.
    ttl: Math.min(255, topology.gateways.size + 2),
    dontFragment: false,
    route: undefined,
    strict: false,
    sourceAddressed: false,
    options: undefined,
    protocol: PROTOCOL.flow,
    information: false,
    quench: false,
  };
}

/** The last step waits until every temporary fault has ended, and every datagram that a fault delayed has arrived. */
function faultSteps(faults: readonly PlannedFault[]): PlannedStep[] {
  let pendingMs = 0;
  return faults.flatMap(({ action, forMs, gapMs }, index) => {
    const addedDelayMs = action.kind === 'impair' ? (action.delay ?? 0) + (action.jitter ?? 0) : 0;
    pendingMs = Math.max(pendingMs, (forMs ?? 0) + addedDelayMs);
    const waitMs = index === faults.length - 1 ? pendingMs : gapMs;
    pendingMs -= waitMs;
    return [step(action, { forMs }), ...waits(waitMs)];
  });
}

function checkSteps(search: Search, only: Check | undefined): PlannedStep[] {
  const { topology, timing, invariants } = search;
  const isChecked = (check: Invariant): boolean => (only ? only === check : invariants.includes(check));
  const expect = (expectation: Expectation & { kind: Invariant }, times: Partial<StepEntry>): PlannedStep =>
    step({ kind: 'expect', expectation }, { ...times, check: expectation.kind });
  const convergenceTimes = { withinMs: timing.boundMs, staysMs: timing.stableMs };
  const hasStatic = hasStaticGateway(topology);
  // The later checks need a converged catenet, so the `converged` step stays even if only one of them is asked for.
  const checksConvergence = invariants.includes('converged') && only !== 'noLoops';
  const steps = checksConvergence
    ? [expect({ kind: 'converged', excuse: hasStatic ? 'static' : undefined }, convergenceTimes)]
    : [];
  // If `converged` has shown that every route is a shortest path and stays so, one sample is enough to rule out loops.
  if (isChecked('noLoops'))
    steps.push(
      expect({ kind: 'noLoops' }, checksConvergence && !hasStatic ? { withinMs: 0 } : convergenceTimes),
    );
  if (!checksConvergence && only !== 'noLoops') steps.push(...waits(timing.boundMs));
  if (isChecked('delivered')) steps.push(expect({ kind: 'delivered' }, { withinMs: timing.stableMs }));
  if (isChecked('conserved')) steps.push(expect({ kind: 'conserved' }, { withinMs: 0 }));
  return only === undefined ? [...steps, ...untimedSteps(search)] : steps;
}

/** The user's steps, without the `timedSteps`. */
function untimedSteps(search: Search): PlannedStep[] {
  const timed = timedSteps(search);
  return search.userSteps.flatMap((each): PlannedStep | [] => {
    if (!timed.includes(each)) return { ...each, check: 'expect' };
    // A later step's `since` may refer to this step's name, so an empty step keeps the name.
    return each.name === undefined ? [] : step({ kind: 'wait', ms: 0 }, { name: each.name });
  });
}
