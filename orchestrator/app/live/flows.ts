// Starts, lists and stops flows in a running lab, for the command `send`.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../base/errors';
import { FaultEffects } from '../../faults/effects';
import type { FaultSnapshot } from '../../faults/active-faults';
import { roundMs } from '../../input/quantity';
import type { SourceLocation } from '../../input/source-location';
import type { RunningLab } from '../../lab/backend';
import type { Lab } from '../../lab/lab';
import { endFlows, flowIdsIn, flowsIn, unusedFlowId } from '../../lab/traffic';
import { EarlierSteps } from '../../scenario/common/earlier-steps';
import { Session } from '../../scenario/common/session';
import { send, startSending, type SendArgs } from '../../scenario/steps/send';
import { References } from '../../topology/references';

const POLL_INTERVAL_MS = 500;
const MAX_STOP_WAIT_MS = 2000;

/** `catenet send --json` prints this as it is. */
export interface ListedFlow {
  readonly id: number;
  readonly from: string;
  /** The node that has received the flow. Null if nothing has arrived, or the flow is of a kind that no node counts. */
  readonly receiver: string | null;
  readonly state: 'sending' | 'paused' | 'ended';
  readonly sent: number;
  readonly received: number;
  readonly duplicated: number;
  readonly reordered: number;
  /** The longest time between two arrivals. */
  readonly longestGapMs: number;
  /** The current interval, if the flow obeys source quench and is still sending. */
  readonly intervalMs?: number;
}

/** Returns the id of the new flow, or undefined if its sender is not running. Mistakes are reported at `location`. */
export function startFlow(
  running: RunningLab,
  args: SendArgs,
  location: SourceLocation,
  signal: AbortSignal,
): Promise<number | undefined> {
  const { topology } = running;
  const references = new References(topology);
  send.check?.(args, {
    topology,
    references,
    earlierSteps: new EarlierSteps(),
    location,
    stepLocation: location,
  });
  location.source.throwIfInvalid();
  // Having the lab to itself, this command cannot choose the same id as another, or disturb a scenario.
  return running.change(
    async (lab, faults) => {
      const session = new Session(topology, lab, undefined, faults);
      if (!session.faults.isRunning(args.from)) return undefined;
      const used = flowIdsIn(await session.sampleAll());
      const id = unusedFlowId(
        [...used].reduce((a, b) => Math.max(a, b), 0),
        used,
      );
      await startSending(id, args, session);
      // The lab's record of the flow now survives the sender.
      await lab.sample([args.from]);
      return id;
    },
    { waitSignal: signal },
  );
}

/** Every flow that the lab's nodes remember, in the order of their ids. */
export function listFlows(running: RunningLab, signal?: AbortSignal): Promise<ListedFlow[]> {
  return running.observe((lab, faults) => readFlows(running, lab, faults), signal);
}

/** Waits until the flow has ended, and its datagrams have arrived or count as lost. */
export async function awaitFlow(running: RunningLab, id: number, signal: AbortSignal): Promise<ListedFlow> {
  let endedMs: number | undefined;
  for (;;) {
    // The lab is opened for each poll, because other commands may kill, pause and start nodes meanwhile.
    const done = await running.observe(async (lab, faults) => {
      const flow = flowWithId(await readFlows(running, lab, faults), id);
      if (flow.state !== 'ended') return undefined;
      endedMs ??= performance.now();
      const { lossTimeoutMs } = new Session(running.topology, lab, undefined, faults);
      return flow.received >= flow.sent || performance.now() > endedMs + lossTimeoutMs ? flow : undefined;
    }, signal);
    if (done) return done;
    await sleep(POLL_INTERVAL_MS);
    signal.throwIfAborted();
  }
}

/** Stops the flow with that id, or every flow. Returns the flows that were asked for, with their totals. */
export function stopFlows(
  running: RunningLab,
  which: number | 'all',
  signal?: AbortSignal,
): Promise<ListedFlow[]> {
  return running.change(
    async (lab, faults) => {
      const before = await readFlows(running, lab, faults);
      const wanted =
        which === 'all' ? before.filter(({ state }) => state !== 'ended') : [flowWithId(before, which)];
      const paused = wanted.find(({ state }) => state === 'paused');
      if (paused)
        throw new InputError(
          `flow ${paused.id} cannot be stopped while ${paused.from} is paused; run "catenet fault resume ${paused.from}" first`,
        );
      const flows = before.map((flow) => ({ ...flow, finished: flow.state === 'ended' }));
      const ids = wanted.map(({ id }) => id);
      for (const node of new Set(wanted.flatMap(({ from, state }) => (state === 'sending' ? from : []))))
        await endFlows(lab, node, ids, flows);
      // Give the last datagrams a moment to arrive, but do not keep other commands waiting for a long delay.
      const { roundTripMs } = new Session(running.topology, lab, undefined, faults);
      await sleep(Math.min(roundTripMs, MAX_STOP_WAIT_MS));
      return (await readFlows(running, lab, faults)).filter(({ id }) => ids.includes(id));
    },
    { waitSignal: signal },
  );
}

function flowWithId(flows: readonly ListedFlow[], id: number): ListedFlow {
  const flow = flows.find((each) => each.id === id);
  if (flow === undefined) throw new InputError(`no flow ${id}; "catenet send --list" shows the flows`);
  return flow;
}

async function readFlows({ topology }: RunningLab, lab: Lab, faults: FaultSnapshot): Promise<ListedFlow[]> {
  const effects = new FaultEffects(topology, faults);
  const samples = await lab.sample([...topology.nodes.keys()]);
  const sinks = new Map(
    [...samples].flatMap(([node, sample]) => sample.sinks.map((sink) => [sink.id, { ...sink, node }])),
  );
  return flowsIn(samples, (node) => effects.stateOf(node) === 'off').map(
    ({ id, from, sent, finished, intervalMs }) => {
      const {
        node = null,
        highest = -1,
        received = 0,
        duplicated = 0,
        reordered = 0,
        longestGapMs = 0,
      } = sinks.get(id) ?? {};
      const state = finished ? 'ended' : effects.isRunning(from) ? 'sending' : 'paused';
      // The two nodes are not sampled at the same instant, so the receiver may be ahead of the sender.
      const totals = { sent: Math.max(sent, highest + 1), received, duplicated, reordered };
      const pace = state === 'sending' && intervalMs !== undefined && { intervalMs: roundMs(intervalMs) };
      return { id, from, receiver: node, state, ...totals, longestGapMs: roundMs(longestGapMs), ...pace };
    },
  );
}
