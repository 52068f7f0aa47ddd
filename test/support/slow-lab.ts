import { SIM_CAPABILITIES } from '../../orchestrator/backends/sim/capabilities';
import { SimLab } from '../../orchestrator/backends/sim/lab';
import { runSteps } from '../../orchestrator/scenario/runner';
import { scenarioText } from './files';
import { scenarioOf } from './sim';

/**
 * A simulated lab that is sampled like a lab in containers, and imitates a slow machine.
 *
 * - `confirmMs`: how long a kill takes to be confirmed.
 * - `frozen`: the start and the length of a period in which the orchestrator does not run.
 * - `stalls`: the stalls that the nodes report. The nodes do not really stall.
 */
class SlowLab extends SimLab {
  capabilities = { ...SIM_CAPABILITIES, virtualClock: false, routeSnapshots: false };
  maxSampleIntervalMs = 125;
  sleepUntilChange = undefined;
  changes = new Map();
  appliedMs = 0;

  constructor(topology, { confirmMs = 0, frozen = [Infinity, 0], stalls = [] }) {
    super(topology, 1);
    Object.assign(this, { confirmMs, frozen, stalls: [...stalls] });
    this.onActivity = (node) => this.noteChanges(node);
  }

  noteChanges(node) {
    const { routes, states } = this.sampleNow([node]).get(node);
    const now = new Map([
      ...states,
      ...[...routes].map(([net, route]) => [`route.${net}`, JSON.stringify(route)]),
    ]);
    const known = this.changes.get(node) ?? new Map();
    for (const key of new Set([...known.keys(), ...now.keys()]))
      if (known.get(key)?.value !== now.get(key))
        known.set(key, { key, value: now.get(key), atMs: this.now() });
    this.changes.set(node, known);
  }

  async sample(nodes) {
    const dated = ([node, sample]) => {
      const changes = [...(this.changes.get(node)?.values() ?? [])];
      return [node, { ...sample, timing: { ...sample.timing, changes } }];
    };
    return new Map([...this.sampleNow(nodes)].map(dated));
  }

  async sleepUntil(ms) {
    const [fromMs, lengthMs] = this.frozen;
    if (ms < fromMs) return super.sleepUntil(ms);
    this.frozen = [Infinity, 0];
    this.stalls.push({ node: undefined, ms: lengthMs, endMs: fromMs + lengthMs });
    return super.sleepUntil(Math.max(ms, fromMs + lengthMs));
  }

  async halt(nodes, how) {
    await super.halt(nodes, how);
    this.appliedMs = this.now();
    if (nodes.length > 0) await super.sleepUntil(this.now() + this.confirmMs);
  }

  async faultsAppliedAt() {
    return [this.appliedMs];
  }

  takeStalls() {
    const past = this.stalls.filter(({ endMs }) => endMs <= this.now());
    this.stalls = this.stalls.filter((stall) => !past.includes(stall));
    return past;
  }
}

/**
 * Runs steps on the diamond topology, starting at 2 s, when it has converged. Returns the exit code, and
 * either what the last step observed or the error message.
 */
export async function runSlowly(steps, slowness = {}) {
  const scenario = scenarioOf(scenarioText(['wait: 2s', ...steps]));
  let last;
  try {
    const passed = await runSteps(scenario, new SlowLab(scenario.topology, slowness), {
      onStep: (step) => (last = step),
    });
    return { exit: passed ? 0 : 1, text: last.seen, last };
  } catch (error) {
    if (error.name !== 'SlowMachineError') throw error;
    return { exit: 3, text: error.message };
  }
}
