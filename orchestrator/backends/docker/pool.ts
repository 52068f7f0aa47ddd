import { messageOf } from '../../../node/platform/system';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import type { Injector } from '../../../node/wire/command';
import { InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import type { ActiveFault } from '../../faults/active-faults';
import { temporaryName } from '../../input/schema';
import type { Logs } from '../../lab/lab';
import { tunHosts } from '../../topology/programs';
import { lookUp, type Topology } from '../../topology/topology';
import { oneByOne, type DockerEngine } from './engine';
import type { DockerLab } from './lab';
import type { Capture, LabHandle } from './lab-handle';
import { launch } from './launch';
import { prepare } from './prepare';
import { park, reset } from './reset';
import { takeStanding } from './standing';
import { differenceOf, wiringKey, wiringOf } from './wiring';

/** The labs that wait for a later scenario, while another lab runs, have at most so many nodes together. */
const MAX_WAITING_NODES = 40;

export interface PoolOptions {
  readonly injector: Injector | 'auto';
  readonly lab?: string;
  readonly keep?: boolean;
  readonly reuse?: boolean;
  readonly note: (text: string) => void;
  readonly signal: AbortSignal;
  /** Is given the faults of each lab that is left standing. */
  readonly onLeft: (lab: string, faults: readonly ActiveFault[]) => void;
}

interface Held {
  readonly handle: LabHandle;
  /** Absent for a lab that this run has not built, and so never removes. */
  readonly remove?: () => Promise<void>;
  /** Its last scenario, until it is parked. */
  last?: { readonly topology: Topology; readonly lab: DockerLab };
}

/** The labs of one run. Scenarios of one wiring share a lab, which is reset between them. */
export class LabPool {
  private injector: Injector = 'link';
  /** The key of each scenario that has yet to begin. With `reuse` that is its lab's name, and otherwise its wiring. */
  private upcoming: string[] = [];
  private readonly held = new Map<string, Held>();
  private readonly sizes = new Map<string, number>();

  constructor(
    private readonly engine: DockerEngine,
    private readonly options: PoolOptions,
  ) {}

  /** `open` is then to be called for these topologies, in this order. */
  async prepare(topologies: readonly Topology[]): Promise<Injector> {
    const { engine, options } = this;
    this.upcoming = topologies.map((topology) => this.keyOf(topology));
    try {
      const injectors = options.reuse ? await this.takeAllStanding(topologies) : new Map<string, undefined>();
      // Looking at the machine takes longer than a reset, and a lab that stands has been through it.
      const mustLook =
        this.upcoming.some((key) => !this.held.has(key)) || topologies.flatMap(tunHosts).length > 0;
      this.injector =
        (mustLook ? undefined : this.knownInjector([...injectors.values()])) ??
        (await prepare(engine, topologies, options.injector, options));
      for (const [name, before = this.injector] of injectors)
        if (before !== this.injector)
          options.note(`lab ${name} changes from injector ${before} to ${this.injector}`);
    } catch (error) {
      await oneByOne(this.held.values(), ({ handle }) => handle.leave());
      throw error;
    }
    return this.injector;
  }

  /** `close` is to be called when the scenario is over. */
  async open(
    topology: Topology,
    seed: number,
    onFailure: (logs: () => Promise<Logs>) => Promise<void>,
    capture: Capture | undefined,
  ): Promise<{ name: string; lab: DockerLab; close: (interrupted: boolean) => Promise<void> }> {
    const { engine, injector, options } = this;
    const { note, signal } = options;
    const key = this.keyOf(topology);
    this.upcoming.shift();
    this.sizes.set(key, topology.nodes.size);
    await this.parkAllBut(key);
    const occupant = { topology, seed, injector, signal, capture };
    let held = this.held.get(key);
    let lab: DockerLab;
    if (held) {
      note(`resetting lab ${held.handle.name}`);
      held.last = undefined;
      try {
        lab = await reset(held.handle, occupant, onFailure);
      } catch (error) {
        // A plug-in that fails ends only its scenario, and a lab that stays is then the next one's.
        const goesOn = this.stays && error instanceof PluginError && this.upcoming.includes(key);
        const ending = goesOn ? held.handle.end() : this.dismiss(key, signal.aborted);
        // A clean-up that fails must not hide why.
        await ending.catch((second: unknown) => note(messageOf(second)));
        throw error;
      }
    } else {
      const { stays } = this;
      const name = options.lab ?? (stays ? topology.name : temporaryName(topology.name));
      note(`starting lab ${name}`);
      const launched = await launch({ ...occupant, engine, name, stays, onFailure });
      this.held.set(key, (held = { handle: launched.handle, remove: launched.remove }));
      ({ lab } = launched);
    }
    held.last = { topology, lab };
    const { handle } = held;
    const close = (interrupted: boolean): Promise<void> =>
      !interrupted && this.isWanted(key, lab) ? handle.end() : this.dismiss(key, interrupted);
    return { name: handle.name, lab, close };
  }

  /** Lets go of the labs whose later scenarios were never run. */
  finish(interrupted: boolean): Promise<void> {
    return oneByOne([...this.held.keys()], (key) => this.dismiss(key, interrupted));
  }

  private get stays(): boolean {
    return Boolean(this.options.keep || this.options.reuse);
  }

  private keyOf(topology: Topology): string {
    return this.options.reuse ? (this.options.lab ?? topology.name) : wiringKey(topology);
  }

  /** Gives the injector of each lab that stands. */
  private async takeAllStanding(topologies: readonly Topology[]): Promise<Map<string, Injector | undefined>> {
    const firsts = new Map<string, Topology>();
    for (const topology of topologies) {
      const name = this.keyOf(topology);
      const first = firsts.get(name) ?? topology;
      firsts.set(name, first);
      const difference = differenceOf(wiringOf(first), wiringOf(topology));
      if (difference) {
        const trouble = `--reuse: lab ${quote(name)} cannot serve both topology ${quote(first.name)} and ${quote(topology.name)}`;
        const remedy = this.options.lab ? 'leave out --lab' : 'give them different names';
        throw new InputError(`${trouble}: ${difference}; ${remedy}`);
      }
    }
    const injectors = new Map<string, Injector | undefined>();
    for (const [name, topology] of firsts) {
      const standing = await takeStanding(this.engine, name, topology, this.options);
      if (standing === undefined) continue;
      this.held.set(name, { handle: standing.handle });
      injectors.set(name, standing.injector);
    }
    return injectors;
  }

  /** Undefined if only a look at the kernel can tell. */
  private knownInjector(ofLabs: readonly (Injector | undefined)[]): Injector | undefined {
    const { injector: asked, note } = this.options;
    const wanted = asked === 'auto' ? ofLabs[0] : asked;
    if (wanted === undefined || (asked !== 'link' && ofLabs.some((each) => each !== wanted)))
      return undefined;
    note(`injector: ${wanted} (${asked === 'auto' ? 'the lab has it' : `--injector ${asked}`})`);
    return wanted;
  }

  /** Whether the lab is to be held for a later scenario. */
  private isWanted(key: string, lab: DockerLab): boolean {
    if (!this.upcoming.includes(key)) return false;
    if (this.stays) return true;
    // Nobody has asked for this sharing, so it must make no difference.
    if (lab.isTampered) return false;
    if (this.upcoming[0] === key) return true;
    const waiting = [...this.held.keys()].reduce((nodes, each) => nodes + (this.sizes.get(each) ?? 0), 0);
    // The next lab needs the name that was given.
    return this.options.lab === undefined && waiting <= MAX_WAITING_NODES;
  }

  private async parkAllBut(key: string): Promise<void> {
    for (const [other, held] of this.held) {
      if (other === key || held.last === undefined) continue;
      const { topology } = held.last;
      held.last = undefined;
      await park(held.handle, topology, this.options.signal);
    }
  }

  private async dismiss(key: string, interrupted: boolean): Promise<void> {
    const { note, reuse, keep, onLeft } = this.options;
    const { handle, remove, last } = lookUp(this.held, key);
    const { name, redisUrl } = handle;
    this.held.delete(key);
    if (remove && !reuse && (interrupted || !keep)) {
      note(`removing lab ${name}`);
      return remove();
    }
    await handle.leave();
    onLeft(name, last?.lab.book?.entries ?? []);
    note(`lab ${name} stays up, with Redis at ${redisUrl}; remove it with "catenet down ${name}"`);
  }
}
