// Makes a failing plan small. It also tries to make the plan fail reliably, whatever the seed and the exact times are.
import { setImmediate } from 'node:timers/promises';
import { lookUp, sharedNets } from '../topology/common/topology';
import type { Plan, Search } from './plan';
import { tryPlan, type Failure } from './trial';
import { moreSeverePlans, REPEATS, simplerPlans, withTimingJitter } from './variants';

/**
 * A simpler plan that passes is tried with this many other seeds, because removing a fault changes every random
 * event after it.
 */
const EXTRA_SEEDS = 2;
/** How many times the shrinker looks for a more severe plan that fails more reliably. */
const MAX_SEVERITY_ROUNDS = 3;
/** After this many simulations, the plan is accepted as it is. */
const MAX_TRIALS = 2000;

export class Shrinker {
  /** In how many of the `REPEATS` the final plan fails. Undefined until `shrink` has finished. */
  failedRepeats: number | undefined;
  private trials = 0;
  /** Whether each plan that has been tried fails, by the plan's JSON. */
  private readonly results = new Map<string, boolean>();

  /** `plan` is a failing plan at every moment, so it is still usable if the signal interrupts the shrinking. */
  constructor(
    private readonly search: Search,
    public plan: Plan,
    private readonly failure: Failure,
    private readonly signal?: AbortSignal,
  ) {}

  async shrink(): Promise<void> {
    const original = this.plan;
    await this.simplify(0);
    const small = this.plan;
    let failures = await this.countFailures(small);
    // The simplified plan may depend on a race, although the original plan did not.
    if (failures < REPEATS && (await this.countFailures(original, REPEATS)) === REPEATS)
      [this.plan, failures] = [original, REPEATS];
    for (let round = 0; round < MAX_SEVERITY_ROUNDS && failures < REPEATS; round++) {
      const before = failures;
      for (const candidate of moreSeverePlans(this.plan, this.search.timing)) {
        if (!this.isAllowed(candidate)) continue;
        const measured = await this.countFailures(candidate, failures + 1);
        const failing = measured > failures && (await this.withFailingSeed(candidate, REPEATS));
        if (failing) [this.plan, failures] = [failing, measured];
        if (failures === REPEATS) break;
      }
      if (failures === before) break;
    }
    if (this.plan !== small) await this.simplify(failures);
    this.trials = 0;
    this.failedRepeats = await this.countFailures(this.plan);
  }

  /**
   * Simplifies the plan step by step. A simpler plan is accepted if it still fails, and also fails in at least
   * `minFailures` repeats.
   */
  private async simplify(minFailures: number): Promise<void> {
    for (let isSmaller = true; isSmaller;) {
      isSmaller = false;
      for (const candidate of simplerPlans(this.plan, this.search.timing)) {
        const failing = this.isAllowed(candidate) && (await this.withFailingSeed(candidate, EXTRA_SEEDS));
        if (!failing || (minFailures > 0 && (await this.countFailures(failing, minFailures)) < minFailures))
          continue;
        [this.plan, isSmaller] = [failing, true];
        break;
      }
    }
  }

  /**
   * The plan with the first seed that makes it fail. Undefined if it passes with its own seed and with the
   * `extraSeeds` after it.
   */
  private async withFailingSeed(plan: Plan, extraSeeds: number): Promise<Plan | undefined> {
    for (let seed = plan.seed; seed <= plan.seed + extraSeeds; seed++)
      if (await this.fails({ ...plan, seed })) return { ...plan, seed };
    return undefined;
  }

  /** In how many of the repeats the plan fails. It stops counting as soon as the count can no longer reach `needed`. */
  private async countFailures(plan: Plan, needed = 0): Promise<number> {
    let failed = 0;
    for (let repeat = 1; repeat <= REPEATS && failed + REPEATS - repeat + 1 >= needed; repeat++)
      if (await this.fails(withTimingJitter(plan, repeat))) failed++;
    return failed;
  }

  private async fails(plan: Plan): Promise<boolean> {
    const key = JSON.stringify(plan);
    const known = this.results.get(key);
    if (known !== undefined || ++this.trials > MAX_TRIALS) return known ?? false;
    // A short simulation never returns to the event loop, so without this Node could not handle Ctrl-C.
    await setImmediate();
    const { check, line } = this.failure;
    const failure = await tryPlan(this.search, plan, this.failure, this.signal);
    const fails = failure?.check === check && failure.line === line;
    this.results.set(key, fails);
    return fails;
  }

  /**
   * Whether the plan is a valid scenario, uses only the kinds of fault that the user chose, and touches nothing
   * that is excluded.
   */
  private isAllowed(plan: Plan): boolean {
    const { topology, excluded, faults: chosenKinds } = this.search;
    return plan.faults.every(({ action }) => {
      if (action.kind === 'kill') return chosenKinds.includes('kill');
      if (action.kind === 'cut') {
        const members =
          action.node === undefined ? [...lookUp(topology.nets, action.net).members.keys()] : [];
        return (
          chosenKinds.includes(action.direction === 'both' ? 'cut' : 'one-way') &&
          !members.some((node) => excluded.has(node))
        );
      }
      if (action.kind !== 'partition') return true;
      const [one = [], other = []] = action.groups;
      return one.some((node) =>
        other.some((peer) => sharedNets(lookUp(topology.nodes, node), peer).length > 0),
      );
    });
  }
}
