import { messageOf } from '../../../node/platform/system';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import type { Injector } from '../../../node/wire/command';
import { InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { temporaryName } from '../../input/schema';
import type { ConnectOptions, LabProvider, OpenLab, OpenOptions, PrepareOptions } from '../../lab/backend';
import { lookUp, nodesWithKernel, type Topology } from '../../topology/common/topology';
import { oneByOne } from './engine/concurrency';
import { type DockerEngine } from './engine/engine';
import type { LabHandle } from './lab-handle';
import type { DockerLab } from './lab/lab';
import { launch } from './launch';
import { prepare } from './prepare';
import { makeIdle, reset } from './reset';
import { acquireForReuse } from './reuse';
import { differenceOf, wiringKey, wiringOf } from './wiring';

/** The limit for the total number of nodes in the labs that wait for a later scenario while another lab runs. */
const MAX_WAITING_NODES = 40;

type PoolOptions = PrepareOptions & Pick<ConnectOptions, 'note' | 'signal'>;

interface PooledLab {
  readonly handle: LabHandle;
  /** Absent for a lab that this run did not create. The run never removes such a lab. */
  readonly remove?: () => Promise<void>;
  /** The lab's last scenario, until the lab is made idle. */
  last?: { readonly topology: Topology; readonly lab: DockerLab };
}

/** The labs of one run. Scenarios with the same wiring use the same lab, which is reset between them. */
export class LabPool implements LabProvider {
  injector: Injector = 'link';
  /**
   * The key of the lab of each scenario that has not begun yet. With `reuse` the key is the lab's name, and otherwise
   * its wiring.
   */
  private upcoming: string[] = [];
  private readonly labs = new Map<string, PooledLab>();
  private readonly nodeCounts = new Map<string, number>();

  constructor(
    private readonly engine: DockerEngine,
    private readonly options: PoolOptions,
  ) {}

  /** After this, `open` has to be called for these topologies, in this order. */
  async prepare(topologies: readonly Topology[]): Promise<void> {
    const { engine, options } = this;
    this.upcoming = topologies.map((topology) => this.keyOf(topology));
    try {
      const injectors = options.reuse
        ? await this.acquireRunningLabs(topologies)
        : new Map<string, undefined>();
      // Probing the machine takes longer than a reset, and a running lab has passed that check already.
      const mustProbe =
        this.upcoming.some((key) => !this.labs.has(key)) || topologies.flatMap(nodesWithKernel).length > 0;
      this.injector =
        (mustProbe ? undefined : this.knownInjector([...injectors.values()])) ??
        (await prepare(engine, topologies, options.injector, options));
      for (const [name, before = this.injector] of injectors)
        if (before !== this.injector)
          options.note(`lab ${name} changes from injector ${before} to ${this.injector}`);
    } catch (error) {
      await oneByOne(this.labs.values(), ({ handle }) => handle.release());
      throw error;
    }
  }

  async open(topology: Topology, { seed, listener, onFailure }: OpenOptions): Promise<OpenLab> {
    const { engine, injector, options } = this;
    const { note, signal } = options;
    const key = this.keyOf(topology);
    this.upcoming.shift();
    this.nodeCounts.set(key, topology.nodes.size);
    await this.makeOthersIdle(key);
    const settings = { topology, seed, injector, signal, capture: listener && { listener, note } };
    let pooled = this.labs.get(key);
    let lab: DockerLab;
    if (pooled) {
      note(`resetting lab ${pooled.handle.name}`);
      pooled.last = undefined;
      try {
        lab = await reset(pooled.handle, settings, onFailure);
      } catch (error) {
        // A plug-in that fails ends only its own scenario. A persistent lab can still serve the next scenario.
        const keepsLab = this.isPersistent && error instanceof PluginError && this.upcoming.includes(key);
        const ending = keepsLab ? pooled.handle.endScenario() : this.dispose(key, signal.aborted);
        // A failed clean-up must not hide the original error.
        await ending.catch((second: unknown) => note(messageOf(second)));
        throw error;
      }
    } else {
      const { isPersistent } = this;
      const name = options.lab ?? (isPersistent ? topology.name : temporaryName(topology.name));
      note(`starting lab ${name}`);
      const launched = await launch({ ...settings, engine, name, isPersistent: isPersistent, onFailure });
      this.labs.set(key, (pooled = { handle: launched.handle, remove: launched.remove }));
      ({ lab } = launched);
    }
    pooled.last = { topology, lab };
    const { handle } = pooled;
    const close = (interrupted: boolean): Promise<void> =>
      !interrupted && this.isNeededLater(key, lab) ? handle.endScenario() : this.dispose(key, interrupted);
    return { name: handle.name, lab, close };
  }

  /** Removes or releases the labs that were kept for scenarios that never ran. */
  finish(interrupted: boolean): Promise<void> {
    return oneByOne([...this.labs.keys()], (key) => this.dispose(key, interrupted));
  }

  private get isPersistent(): boolean {
    return Boolean(this.options.keep || this.options.reuse);
  }

  private keyOf(topology: Topology): string {
    return this.options.reuse ? (this.options.lab ?? topology.name) : wiringKey(topology);
  }

  /** Acquires the labs that are already running. Returns the injector of each, by the lab's name. */
  private async acquireRunningLabs(
    topologies: readonly Topology[],
  ): Promise<Map<string, Injector | undefined>> {
    const firsts = new Map<string, Topology>();
    for (const topology of topologies) {
      const name = this.keyOf(topology);
      const first = firsts.get(name) ?? topology;
      firsts.set(name, first);
      const difference = differenceOf(wiringOf(first), wiringOf(topology));
      if (difference) {
        const problem = `--reuse: lab ${quote(name)} cannot serve both topology ${quote(first.name)} and ${quote(topology.name)}`;
        const remedy = this.options.lab ? 'leave out --lab' : 'give them different names';
        throw new InputError(`${problem}: ${difference}; ${remedy}`);
      }
    }
    const injectors = new Map<string, Injector | undefined>();
    for (const [name, topology] of firsts) {
      const running = await acquireForReuse(this.engine, name, topology, this.options);
      if (running === undefined) continue;
      this.labs.set(name, { handle: running.handle });
      injectors.set(name, running.injector);
    }
    return injectors;
  }

  /** The injector to use, if it follows from the running labs. Undefined if the kernel has to be probed. */
  private knownInjector(labInjectors: readonly (Injector | undefined)[]): Injector | undefined {
    const { injector: asked, note } = this.options;
    const wanted = asked === 'auto' ? labInjectors[0] : asked;
    if (wanted === undefined || (asked !== 'link' && labInjectors.some((each) => each !== wanted)))
      return undefined;
    note(`injector: ${wanted} (${asked === 'auto' ? 'the lab has it' : `--injector ${asked}`})`);
    return wanted;
  }

  /** Whether to keep the lab for a later scenario. */
  private isNeededLater(key: string, lab: DockerLab): boolean {
    if (!this.upcoming.includes(key)) return false;
    if (this.isPersistent) return true;
    // The user has not asked for labs to be shared, so sharing must not affect any result.
    if (lab.mayBeModified) return false;
    if (this.upcoming[0] === key) return true;
    const waiting = [...this.labs.keys()].reduce(
      (nodes, each) => nodes + (this.nodeCounts.get(each) ?? 0),
      0,
    );
    // With `--lab`, the next lab needs the name that this lab has.
    return this.options.lab === undefined && waiting <= MAX_WAITING_NODES;
  }

  private async makeOthersIdle(key: string): Promise<void> {
    for (const [other, pooled] of this.labs) {
      if (other === key || pooled.last === undefined) continue;
      const { topology } = pooled.last;
      pooled.last = undefined;
      await makeIdle(pooled.handle, topology, this.options.signal);
    }
  }

  private async dispose(key: string, interrupted: boolean): Promise<void> {
    const { note, reuse, keep, onLeftRunning } = this.options;
    const { handle, remove, last } = lookUp(this.labs, key);
    const { name, redisUrl } = handle;
    this.labs.delete(key);
    if (remove && !reuse && (interrupted || !keep)) {
      note(`removing lab ${name}`);
      return remove();
    }
    // A lab that is only kept stays as the scenario left it, so that the user can look into it.
    try {
      if (reuse) await last?.lab.endCommands();
    } finally {
      await handle.release();
    }
    onLeftRunning?.(name, last?.lab.savedFaults?.entries ?? []);
    note(`lab ${name} stays up, with Redis at ${redisUrl}; remove it with "catenet down ${name}"`);
  }
}
