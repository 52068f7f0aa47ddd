// Makes a failing plan small, and if it can, sure to fail whatever the seed and the exact times.
import { setImmediate } from 'node:timers/promises';
import { lookUp, sharedNets } from '../topology/topology';
import { harsher, shaken, simpler } from './edits';
import type { Plan, Search } from './plan';
import { tryPlan, type Failure } from './trial';

/** A plan is tried so many times over, each with another seed and other small delays. */
export const SHAKES = 8;
/** A simpler plan that passes is given so many other seeds, as dropping a fault changes all chances after it. */
const RESEEDS = 2;
const HARDENING_ROUNDS = 3;
/** Past so many trials, the plan is taken as it is. */
const MAX_TRIALS = 2000;

export class Shrinker {
  /** How many of the shakes `plan` fails in; undefined until that is known. */
  sureness: number | undefined;
  private trials = 0;
  private readonly known = new Map<string, boolean>();

  /** `plan` is always one that fails, so the work may be broken off at any time. */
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
    let sureness = await this.measure(small);
    // Simplifying may have walked into a race that the original did not need.
    if (sureness < SHAKES && (await this.measure(original, SHAKES)) === SHAKES)
      [this.plan, sureness] = [original, SHAKES];
    for (let round = 0; round < HARDENING_ROUNDS && sureness < SHAKES; round++) {
      const before = sureness;
      for (const candidate of harsher(this.plan, this.search.timing)) {
        if (!this.isSound(candidate)) continue;
        const measured = await this.measure(candidate, sureness + 1);
        const failing = measured > sureness && (await this.reseeded(candidate, SHAKES));
        if (failing) [this.plan, sureness] = [failing, measured];
        if (sureness === SHAKES) break;
      }
      if (sureness === before) break;
    }
    if (this.plan !== small) await this.simplify(sureness);
    this.trials = 0;
    this.sureness = await this.measure(this.plan);
  }

  /** Takes simpler plans for as long as one fails, and does so in `least` of the shakes. */
  private async simplify(least: number): Promise<void> {
    for (let isSmaller = true; isSmaller;) {
      isSmaller = false;
      for (const candidate of simpler(this.plan, this.search.timing)) {
        const failing = this.isSound(candidate) && (await this.reseeded(candidate, RESEEDS));
        if (!failing || (least > 0 && (await this.measure(failing, least)) < least)) continue;
        [this.plan, isSmaller] = [failing, true];
        break;
      }
    }
  }

  /** The plan, under the first seed with which it fails. */
  private async reseeded(plan: Plan, more: number): Promise<Plan | undefined> {
    for (let seed = plan.seed; seed <= plan.seed + more; seed++)
      if (await this.fails({ ...plan, seed })) return { ...plan, seed };
    return undefined;
  }

  /** It gives up once `needed` is out of reach. */
  private async measure(plan: Plan, needed = 0): Promise<number> {
    let failed = 0;
    for (let shake = 1; shake <= SHAKES && failed + SHAKES - shake + 1 >= needed; shake++)
      if (await this.fails(shaken(plan, shake))) failed++;
    return failed;
  }

  private async fails(plan: Plan): Promise<boolean> {
    const key = JSON.stringify(plan);
    const known = this.known.get(key);
    if (known !== undefined || ++this.trials > MAX_TRIALS) return known ?? false;
    // A short run never lets Node handle a signal.
    await setImmediate();
    const { check, line } = this.failure;
    const failure = await tryPlan(this.search, plan, this.failure, this.signal);
    const fails = failure?.check === check && failure.line === line;
    this.known.set(key, fails);
    return fails;
  }

  /** Whether a scenario would accept it, and it keeps to the faults that were chosen and off what is spared. */
  private isSound({ blows }: Plan): boolean {
    const { topology, spared, faults } = this.search;
    return blows.every(({ action }) => {
      if (action.kind === 'kill') return faults.includes('kill');
      if (action.kind === 'cut') {
        const members =
          action.node === undefined ? [...lookUp(topology.nets, action.net).members.keys()] : [];
        return (
          faults.includes(action.direction === 'both' ? 'cut' : 'one-way') &&
          !members.some((node) => spared.has(node))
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
