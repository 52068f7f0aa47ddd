// One run of a search as plain data, and the scenario steps that it comes to.
import { PROTOCOL } from '../../node/wire/ip';
import type { Fault } from '../faults/schema';
import { hasStatic } from '../scenario/expectations/courses';
import type { Step } from '../scenario/load';
import type { Action, Expectation, StepEntry } from '../scenario/schema';
import type { Topology } from '../topology/topology';
import type { Check, FaultChoice, Invariant } from './names';
import type { Timing } from './timing';

/** What is searched, and for what. It is cloned into each worker. */
export interface Search {
  readonly topology: Topology;
  readonly timing: Timing;
  readonly seed: number;
  readonly faults: readonly FaultChoice[];
  readonly maxFaults: number;
  /** Nodes and nets that no fault touches. */
  readonly spared: ReadonlySet<string>;
  readonly invariants: readonly Invariant[];
  /** The user's steps, which follow the invariants. */
  readonly own: readonly Step[];
}

export interface PlannedFault {
  readonly action: Fault | { readonly kind: 'restart'; readonly nodes: string[] };
  /** Absent if it stays. */
  readonly forMs?: number;
  /** The wait before the next. */
  readonly gapMs: number;
}

export interface Flow {
  readonly from: string;
  readonly to: string;
  readonly size: number;
}

export interface Plan {
  /** The scenario's. */
  readonly seed: number;
  /** The wait before the traffic and the first fault. */
  readonly startMs: number;
  readonly flows: readonly Flow[];
  readonly blows: readonly PlannedFault[];
}

export interface PlannedStep extends Step {
  /** What its failure would be a failure of. */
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

const waits = (ms: number): PlannedStep[] =>
  ms > 0 ? [step({ kind: 'wait', ms: Number(ms.toFixed(3)) })] : [];

/** These can fail by what an earlier check has done, such as the echoes of `delivered`. */
const CUMULATIVE: readonly Check[] = ['noThrow', 'conserved', 'expect'];

/**
 * Those of the user's steps whose `within` counts from the last fault. Each is judged in a run of its own. One that depends on
 * the user's earlier steps stays behind them: it follows a change that they make, or is about what they count or send.
 */
export function timedSteps({ own }: Search): Step[] {
  const timed: Step[] = [];
  let followsOthers = false;
  for (const each of own) {
    const { action, withinMs } = each;
    if (action.kind === 'expect') {
      const { expectation } = action;
      const isCount = 'is' in expectation;
      const depends = isCount
        ? followsOthers || expectation.since !== undefined
        : expectation.kind === 'flow';
      if (withinMs !== undefined && !depends) timed.push(each);
    } else if (action.kind === 'send' || action.kind === 'wait') followsOthers = true;
    else break;
  }
  return timed;
}

/** One thing that can fail. `line` tells the user's steps apart. */
export interface Target {
  readonly check: Check;
  readonly line: number;
}

/** With `only`, the steps judge no more than it takes to judge that. Without it, they judge all but `timedSteps`. */
export function stepsOfPlan(search: Search, plan: Plan, only?: Target): PlannedStep[] {
  const start = [...waits(plan.startMs), ...plan.flows.map((flow) => step(sendOf(search, flow)))];
  const faults = faultSteps(plan.blows);
  const timed = timedSteps(search).find(({ line }) => line === only?.line);
  if (timed) {
    const last = faults.findLastIndex(({ action }) => action.kind !== 'wait');
    return [...start, ...faults.slice(0, last + 1), { ...timed, check: 'expect' }];
  }
  return [
    ...start,
    ...faults,
    ...judgingSteps(search, only && !CUMULATIVE.includes(only.check) ? only.check : undefined),
  ];
}

function sendOf({ topology, timing }: Search, flow: Flow): Action {
  return {
    kind: 'send',
    ...flow,
    count: undefined,
    interval: timing.echoMs,
    // Enough for any path, and yet a datagram in a loop is soon spent.
    ttl: Math.min(255, topology.gateways.size + 2),
    dontFragment: false,
    route: undefined,
    strict: false,
    sourceAddressed: false,
    options: undefined,
    protocol: PROTOCOL.flow,
    information: false,
  };
}

/** They end with a wait for all that passes by itself. */
function faultSteps(blows: readonly PlannedFault[]): PlannedStep[] {
  let pendingMs = 0;
  return blows.flatMap(({ action, forMs, gapMs }, index) => {
    const heldMs = action.kind === 'impair' ? (action.delay ?? 0) + (action.jitter ?? 0) : 0;
    pendingMs = Math.max(pendingMs, (forMs ?? 0) + heldMs);
    const waitMs = index === blows.length - 1 ? pendingMs : gapMs;
    pendingMs -= waitMs;
    return [step(action, { forMs }), ...waits(waitMs)];
  });
}

function judgingSteps(search: Search, only: Check | undefined): PlannedStep[] {
  const { topology, timing, invariants } = search;
  const judges = (check: Invariant): boolean => (only ? only === check : invariants.includes(check));
  const expect = (expectation: Expectation & { kind: Invariant }, times: Partial<StepEntry>): PlannedStep =>
    step({ kind: 'expect', expectation }, { ...times, check: expectation.kind });
  const settles = { withinMs: timing.boundMs, staysMs: timing.steadyMs };
  const isMixed = hasStatic(topology);
  // The later checks are made of a catenet that has settled, also when they are made alone.
  const converges = invariants.includes('converged') && only !== 'noLoops';
  const steps = converges
    ? [expect({ kind: 'converged', excuse: isMixed ? 'static' : undefined }, settles)]
    : [];
  // Where every route is a shortest path, and stays so, one look is enough.
  if (judges('noLoops'))
    steps.push(expect({ kind: 'noLoops' }, converges && !isMixed ? { withinMs: 0 } : settles));
  if (!converges && only !== 'noLoops') steps.push(...waits(timing.boundMs));
  if (judges('delivered')) steps.push(expect({ kind: 'delivered' }, { withinMs: timing.steadyMs }));
  if (judges('conserved')) steps.push(expect({ kind: 'conserved' }, { withinMs: 0 }));
  return only === undefined ? [...steps, ...untimedSteps(search)] : steps;
}

function untimedSteps(search: Search): PlannedStep[] {
  const timed = timedSteps(search);
  return search.own.flatMap((each): PlannedStep | [] => {
    if (!timed.includes(each)) return { ...each, check: 'expect' };
    // A later `since` may name it.
    return each.name === undefined ? [] : step({ kind: 'wait', ms: 0 }, { name: each.name });
  });
}
