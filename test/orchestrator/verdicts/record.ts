// Runs a scenario on the simulator, and records both what happened in the network and what the runner
// reported.
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { Session } from '../../../orchestrator/scenario/common/session';
import { runEachStep } from '../../../orchestrator/scenario/runner';
import { scenarioOf } from '../../support/sim';
import { readDatagram } from './oracle/datagram';

/**
 * Recording continues for this long after the last step, to show the datagrams that were still in transit.
 */
const AFTER_LAST_STEP_MS = 1500;

/** Reports each command to a node, so that pings and flows can be recorded. */
class RecordingLab extends SimLab {
  onCommand;

  command(node, command) {
    this.onCommand(node, command);
    return super.command(node, command);
  }
}

/**
 * Reads the tables from the routing protocol itself, not from the cached table that the expectations read.
 */
function tablesOf(gateway) {
  return {
    routes: gateway.routing.routes().map(({ net, distance, via }) => ({ net, distance, via: [...via] })),
    neighborsUp: [...gateway.output.neighbors.keys()].filter((each) => gateway.neighborState(each) === 'up'),
  };
}

const sameList = (a, b, same = (x, y) => x === y) =>
  a.length === b.length && a.every((x, at) => same(x, b[at]));
const sameRoute = (a, b) => a.net === b.net && a.distance === b.distance && sameList(a.via, b.via);
const sameTables = (a, b) =>
  sameList(a.neighborsUp, b.neighborsUp) && sameList(a.routes, b.routes, sameRoute);

function queueDrops(lab, nodes) {
  return [...lab.sampleNow(nodes).values()]
    .flatMap(({ counters }) => [...counters])
    .filter(([name]) => /^if\..*\.droppedQueue$/.test(name))
    .reduce((sum, [, count]) => sum + Number(count), 0);
}

/**
 * The run goes on after a failed expectation. Each entry of the record has its time, and the index of the step
 * that was running, because several steps can share one instant.
 */
export async function recordRun(yaml) {
  const scenario = scenarioOf(yaml);
  const { topology, seed } = scenario;
  const nodes = [...topology.nodes.keys()];
  const record = { tables: [], datagrams: [], pings: [], flows: [], steps: [] };
  let step = -1;

  const lab = new RecordingLab(topology, seed, undefined, {
    nets: new Set(topology.nets.keys()),
    onPacket: (_net, { clockMs, to, bytes }) =>
      record.datagrams.push({ atMs: clockMs, step, node: to, ...readDatagram(bytes) }),
    onMissed() {},
  });
  lab.onCommand = (from, command) => {
    const list = { ping: record.pings, send: record.flows }[command.kind];
    const { id, to, count, intervalMs } = command;
    list?.push({ atMs: lab.now(), step, from, id, to, count, intervalMs });
  };
  const latest = new Map();
  lab.onActivity = (node) => {
    const gateway = lab.gateway(node);
    if (gateway === undefined) return;
    const tables = tablesOf(gateway);
    if (latest.has(node) && sameTables(latest.get(node), tables)) return;
    latest.set(node, tables);
    record.tables.push({ atMs: lab.now(), step, node, ...tables });
  };
  nodes.forEach(lab.onActivity);

  const session = new Session(topology, lab, () => {});
  let startMs;
  let dropsBefore;
  const onBegin = (_text, atMs, { action }) => {
    step++;
    startMs = atMs;
    dropsBefore = action.expectation?.kind === 'delivered' ? queueDrops(lab, nodes) : undefined;
  };
  for await (const result of runEachStep(scenario, session, onBegin)) {
    const drops = dropsBefore === undefined ? undefined : queueDrops(lab, nodes) - dropsBefore;
    record.steps.push({ result, startMs, endMs: lab.now(), queueDrops: drops });
    // Stop after a failed `send`, because later steps may refer to its flow.
    if (!result.passed && scenario.steps[step].action.kind === 'send') break;
  }
  await session.faultController.waitUntil(lab.now());
  step++;
  await session.faultController.waitUntil(lab.now() + AFTER_LAST_STEP_MS);
  return record;
}
