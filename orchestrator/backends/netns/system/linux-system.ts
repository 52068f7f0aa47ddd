// The Linux side of a lab, inside the lab process: the kernels of its real routers and Linux hosts, and what runs on them.
import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { HostConfig, RouterConfig } from '../../../../node/base/config';
import type { Destination } from '../../../../node/platform/relay/relay';
import type { KernelDescriptors } from '../../../../node/platform/router-descriptors';
import { InputError } from '../../../base/errors';
import type { NodeState } from '../../../faults/effects';
import type { ExecOutcome } from '../../../lab/execution';
import type { FailedProgram, Logs } from '../../../lab/lab';
import { nodeLogName } from '../../../lab/log-names';
import { hasKernel, lookUp, type Topology } from '../../../topology/common/topology';
import type { Server } from '../common/channel';
import type { Clock } from '../common/clock';
import type { CommandRequest, MachineFiles, SystemCalls, SystemEvents } from '../common/system-calls';
import { Command, type CommandListener } from './command';
import { createLabEnvironment, Launcher, type LabEnvironment } from './launcher';
import { IDLE_PROGRAM, LinuxNode } from './linux-node';
import { createHostNetwork, createRouterNetwork } from './network';
import { ProgramRunner } from './program-runner';
import type { RelayProcess } from './relay-process';
import { takeSchedulerTimes, type SchedulerTimes } from './scheduler-times';

/** Every method skips the nodes to which it does not apply, such as our own gateways. */
export class LinuxSystem {
  private readonly nodes = new Map<string, LinuxNode>();
  private readonly commands = new Map<number, Command>();
  private readonly relays = new Map<number, RelayProcess>();
  private readonly failed: FailedProgram[] = [];
  private readonly oneAtATime = pLimit(1);
  private environment: LabEnvironment | undefined;

  constructor(
    private readonly topology: Topology,
    private readonly clock: Clock,
    private readonly server: Server<SystemCalls, SystemEvents>,
  ) {
    for (const node of topology.nodes.values())
      if (hasKernel(node)) this.nodes.set(node.name, new LinuxNode(node.name, node.program !== undefined));
    server.serve(this.calls());
  }

  /** The caller closes the descriptors. */
  createRouterKernel(config: RouterConfig): KernelDescriptors {
    const { descriptor, result } = createRouterNetwork(config);
    lookUp(this.nodes, config.name).turnOn(descriptor);
    return result;
  }

  /** Returns the descriptor of the TUN device, which the caller closes. */
  createHostKernel(config: HostConfig): number {
    const { descriptor, result } = createHostNetwork(config);
    lookUp(this.nodes, config.name).turnOn(descriptor);
    return result;
  }

  async startPrograms(names: readonly string[]): Promise<void> {
    const starts: Promise<void>[] = [];
    for (const node of this.withPrograms(names)) {
      const start = this.runnerOf(node.name).start(node.network);
      start.catch(() => {});
      starts.push(start);
      // Each start blocks for some milliseconds, and datagrams have to flow meanwhile.
      await nextTurn();
    }
    await Promise.allSettled(starts);
    await Promise.all(starts);
  }

  /** Ends the nodes' programs, commands and relays, and lets go of their network namespaces. */
  async halt(names: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    const nodes = this.select(names);
    if (how === 'kill') for (const { runner } of nodes) runner?.freeze();
    await Promise.all(nodes.map((node) => node.halt(how)));
  }

  async pause(names: readonly string[]): Promise<void> {
    await Promise.all(this.select(names).map((node) => node.pause()));
  }

  resume(names: readonly string[], withoutProgram: readonly string[] = []): void {
    for (const node of this.select(names)) node.resume(!withoutProgram.includes(node.name));
  }

  /** For each node whose program or commands run, and are not paused: their times since the previous call. */
  schedulerTimes(names: readonly string[] = [...this.nodes.keys()]): Map<string, SchedulerTimes> {
    const times = new Map<string, SchedulerTimes>();
    for (const { name, container } of this.select(names))
      if (container && !container.isHalted) times.set(name, takeSchedulerTimes(container.processes));
    return times;
  }

  private calls(): SystemCalls {
    const settled = (names: Iterable<string>): Promise<unknown> =>
      Promise.all(this.runners([...names]).map((runner) => runner.settled()));
    return {
      'system.prepare': (machine) => this.prepare(machine),
      'system.startPrograms': (names) => this.startPrograms(names),
      'system.haltPrograms': async (names, how) => {
        if (how === 'kill') for (const runner of this.runners(names)) runner.freeze();
        await Promise.all(this.runners(names).map((runner) => runner.halt(how)));
      },
      'system.pausePrograms': async (names) => {
        await Promise.all(this.runners(names).map((runner) => runner.pause()));
      },
      'system.resumePrograms': (names) => this.runners(names).forEach(({ container }) => container?.resume()),
      'system.status': (name) => settled([name]).then(() => this.runnerOf(name).status()),
      'system.isSetUp': (name) => this.runnerOf(name).launcher.isSetUp,
      'system.lastLines': (names) =>
        settled(names).then(() => this.runners(names).map((each) => each.lastLines())),
      'system.takeFailed': () => settled(this.nodes.keys()).then(() => this.failed.splice(0)),
      'system.logs': () => this.logs(),
      'system.startCommand': (id, request) => this.oneAtATime(() => this.startCommand(id, request)),
      'system.endCommand': async (id) => this.commands.get(id)?.end(),
      'system.startRelay': (id, host, destination) => this.startRelay(id, host, destination),
      'system.writeToRelay': (id, bytes) => this.relays.get(id)?.write(bytes),
      'system.closeRelay': async (id) => this.relays.get(id)?.close(),
    };
  }

  private async prepare(machine: MachineFiles): Promise<void> {
    if (this.nodes.size === 0) return;
    this.environment = await createLabEnvironment(this.topology, this.clock.speed, machine);
    for (const node of this.nodes.values()) {
      if (node.hasProgram) node.runner = await this.createRunner(node);
      await nextTurn();
    }
  }

  private async createRunner({ name, hasProgram }: LinuxNode): Promise<ProgramRunner> {
    if (this.environment === undefined) throw new Error('the system has not been prepared');
    const node = lookUp(this.topology.nodes, name);
    const launcher = await Launcher.create(this.environment, node, node.program ?? IDLE_PROGRAM);
    return new ProgramRunner(name, launcher, this.clock, (failure) => {
      if (hasProgram) this.failed.push(failure);
    });
  }

  private async startCommand(id: number, request: CommandRequest): Promise<ExecOutcome | undefined> {
    const node = this.nodes.get(request.node);
    if (node === undefined)
      throw new InputError(`a command cannot run on ${request.node}, which has no kernel`);
    await nextTurn();
    const runner = (node.runner ??= await this.createRunner(node));
    if (!node.hasProgram && node.state === 'running') await runner.start(node.network);
    await runner.settled();
    const { container, state, name } = node;
    const ended = { exit: null, notStarted: `the program of ${name} has ended` };
    if (state !== 'running') return { exit: null, notStarted: `${name} is ${state}` };
    if (container === undefined) return ended;
    if (container.isPaused) return { exit: null, notStarted: `the program of ${name} is paused` };
    const environment = { ...runner.launcher.environment, ...request.environment };
    const listener = this.commandListener(id);
    const command = new Command(container, {
      words: request.words,
      environment,
      clock: this.clock,
      listener,
    });
    const refusal = await command.start().catch((error: unknown) => {
      if (container.isRunning) throw error;
      return ended;
    });
    if (refusal === undefined) this.commands.set(id, command);
    return refusal && (container.isRunning ? refusal : ended);
  }

  private commandListener(id: number): CommandListener {
    const { server } = this;
    return {
      onOutput: (stream, bytes) => server.emit('system.commandOutput', id, stream, bytes),
      onRunning: (time) => server.emit('system.commandRuns', id, time),
      onEnded: (time) => server.emit('system.commandEnded', id, time),
      onClosed: (exit) => {
        this.commands.delete(id);
        server.emit('system.commandClosed', id, exit);
      },
    };
  }

  private async startRelay(id: number, host: string, destination: Destination): Promise<NodeState> {
    const node = lookUp(this.nodes, host);
    const readState = (): NodeState => node.state;
    if (readState() !== 'running') return node.state;
    const relay = node.startRelay(destination);
    this.relays.set(id, relay);
    void relay.closed.then(() => {
      this.relays.delete(id);
      this.server.emit('system.relayEnded', id);
    });
    try {
      await relay.open(host, (bytes) => this.server.emit('system.relayOutput', id, bytes));
      return 'running';
    } catch (error) {
      if (readState() === 'running') throw error;
      return node.state;
    }
  }

  private logs(): Logs {
    const logs = new Map<string, string>();
    for (const { name, runner } of this.withPrograms([...this.nodes.keys()]))
      if (runner) logs.set(`${nodeLogName(name)}.program`, runner.log.text());
    return logs;
  }

  private select(names: readonly string[]): LinuxNode[] {
    return names.flatMap((name) => this.nodes.get(name) ?? []);
  }

  private withPrograms(names: readonly string[]): LinuxNode[] {
    return this.select(names).filter(({ hasProgram }) => hasProgram);
  }

  private runners(names: readonly string[]): ProgramRunner[] {
    return this.withPrograms(names).flatMap(({ runner }) => runner ?? []);
  }

  private runnerOf(name: string): ProgramRunner {
    const [runner] = this.runners([name]);
    if (runner === undefined) throw new Error(`${name} has no program that is prepared`);
    return runner;
  }
}
