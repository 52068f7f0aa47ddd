import type { ProgramControl, ProgramStatus } from '../../../lab/program-control';
import type { Lab } from '../../../lab/lab';
import { ignoreStatus } from '../engine/errors';
import { containerDetails } from '../engine/inspect';
import { programService } from '../plan/names';
import { ContainerFiles } from '../programs/archive';
import { isSetupDone } from '../programs/setup';
import type { Containers } from './containers';
import type { Programs } from './programs';
import { toNodeState } from './repair';

export type ProgramChange = 'starting' | 'started' | 'halting';

/** Changes the containers of programs. Their network namespaces belong to other containers, and so outlive them. */
export class DockerProgramControl implements ProgramControl {
  constructor(
    private readonly programs: Programs,
    private readonly containers: Containers,
    private readonly clock: Pick<Lab, 'now' | 'timeOf'>,
    /** `onChange` can throw to refuse a change that is about to be made. */
    private readonly onChange: (nodes: readonly string[], change: ProgramChange) => void,
  ) {}

  async start(nodes: readonly string[]): Promise<void> {
    const off = await this.whoseProgramsAreOff(nodes);
    this.onChange(off, 'starting');
    // A start erases the exit code, so the failure of a program that ended by itself is recorded first.
    await this.programs.expectEnd(off);
    await this.programs.start(off);
    this.onChange(off, 'started');
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    this.onChange(nodes, 'halting');
    await this.programs.expectEnd(nodes);
    // A paused process cannot handle the stop signal.
    if (how === 'stop') await this.resume(nodes);
    // Pause them first, so that none of them sees another die. If the engine cannot pause, they die one after another.
    else if (nodes.length > 1) await this.pause(nodes).catch(ignoreStatus(409, 500));
    await this.programs.halt(nodes, how);
  }

  pause(nodes: readonly string[]): Promise<void> {
    return this.programs.setPaused(nodes, 'pause');
  }

  resume(nodes: readonly string[]): Promise<void> {
    return this.programs.setPaused(nodes, 'unpause');
  }

  async status(node: string): Promise<ProgramStatus> {
    const name = this.containers.nameOf(programService(node));
    const found = (await containerDetails(this.containers.engine, name).catch(ignoreStatus(404)))?.State;
    // A container that never ran has a start time in the year 1.
    if (found === undefined || !(Date.parse(found.StartedAt) > 0)) return { state: 'off' };
    const state = toNodeState(found.Status);
    const startedMs = this.timeOf(found.StartedAt);
    if (state !== 'off') return { state, startedMs };
    return { state, startedMs, end: { atMs: this.timeOf(found.FinishedAt), exit: found.ExitCode } };
  }

  isSetUp(node: string): Promise<boolean> {
    const { containers } = this;
    return isSetupDone(new ContainerFiles(containers.engine, containers.nameOf(programService(node))));
  }

  /** The estimate of the engine's clock has a small error, which must not put an event into the future. */
  private timeOf(timestamp: string): number {
    return Math.min(this.clock.timeOf(Date.parse(timestamp)), this.clock.now());
  }

  private async whoseProgramsAreOff(nodes: readonly string[]): Promise<string[]> {
    if (nodes.length === 0) return [];
    const { containers } = this;
    const states = await containers.states();
    return nodes.filter((node) => toNodeState(states.get(containers.nameOf(programService(node)))) === 'off');
  }
}
