// The oracle judges a scenario's steps from the record of its run. It is written from the manual and imports
// no product code, so it is an independent check of the runner.
import { EPSILON, msOf } from './bound';
import { judgeCount } from './counts';
import { judgeFlow } from './flows';
import { Network } from './network';
import { judgeDelivered, judgePing } from './probes';
import { judgeRoutes, ROUTE_CONDITIONS } from './routes';
import { Timeline } from './timeline';
import { timingOf } from './timing';

const JUDGES = {
  ...Object.fromEntries(Object.keys(ROUTE_CONDITIONS).map((kind) => [kind, judgeRoutes])),
  icmp: judgeCount,
  counter: judgeCount,
  flow: judgeFlow,
  ping: judgePing,
  delivered: judgeDelivered,
};

/**
 * The table changes up to the next step that acts on the network. They extend past the end of this step, so
 * that the oracle can also judge a step that the runner ended too soon.
 */
function tablesFor(record, steps, index) {
  const next = steps.findIndex((step, at) => at > index && !step.wait && !step.expect);
  return record.tables.filter((each) => next === -1 || each.step < next);
}

/**
 * Returns a ruling (the expected result) for each step. A field is undefined if the manual does not specify
 * it.
 *
 * - `passes`, `warns`: the verdict, and whether a pass comes with a warning.
 * - `endMs`, or `earliestEndMs` and `latestEndMs`: when the step ends.
 * - `hasEvidence`: for `ping` and `delivered`, whether the record has the replies that a pass needs.
 * - `problem`: something else that the runner did wrong.
 */
export function judgeScenario({ topology, steps }, record) {
  const network = new Network(topology);
  const timeline = new Timeline();
  const flows = new Map();
  const arrivals = record.datagrams.filter(
    ({ node, destination }) => network.attachmentAt(destination)?.node === node,
  );
  let nowMs = 0;

  function startFlow({ send, as }, index) {
    const id = record.flows.find((each) => each.step === index)?.id;
    const faultsBefore = timeline.faults.length;
    const passes = timeline.isRunning(send.from, nowMs);
    if (passes) flows.set(as, { id, send, intervalMs: msOf(send.interval), startMs: nowMs, faultsBefore });
    return { kind: 'send', passes, endMs: nowMs };
  }

  function judgeExpectation(step, index) {
    const [[kind, keys]] = Object.entries(step.expect);
    const { endMs, queueDrops, result } = record.steps[index];
    const timing = timingOf(step, nowMs);
    const tables = tablesFor(record, steps, index);
    const context = {
      network,
      timeline,
      flows,
      arrivals,
      tables,
      pings: record.pings,
      steps,
      step,
      index,
      timing,
      endMs,
      queueDrops,
      result,
    };
    return { kind, holds: timing.holds, ...JUDGES[kind](context, kind, keys) };
  }

  const rulings = [];
  for (const [index, step] of steps.entries()) {
    let ruling;
    if (step.expect) ruling = judgeExpectation(step, index);
    else if (step.send) ruling = startFlow(step, index);
    else
      ruling = {
        kind: 'action',
        passes: true,
        endMs: nowMs + (msOf(step.wait) ?? timeline.apply(step, nowMs)),
      };
    rulings.push({ index, ...ruling });
    // Later steps would be about a flow that does not exist, or would have run at other times.
    const { endMs } = record.steps[index];
    if ((step.send && !ruling.passes) || Math.abs((ruling.endMs ?? endMs) - endMs) > EPSILON) break;
    nowMs = endMs;
  }
  return rulings;
}
