// A real router or a Linux host: its network namespace, and the processes that run in it.
import { closeSync } from 'node:fs';
import type { Destination } from '../../../../node/platform/relay/relay';
import type { NodeState } from '../../../faults/effects';
import { IDLE_COMMAND } from '../../../topology/common/idle-command';
import type { Program } from '../../../topology/common/topology';
import type { Container } from './container';
import type { Namespaces } from './namespaces';
import type { ProgramRunner } from './program-runner';
import { RelayProcess } from './relay-process';

/** On a node without a program, commands run beside this one. */
export const IDLE_PROGRAM: Program = { command: IDLE_COMMAND, env: new Map() };

export class LinuxNode {
  /** The node's program, or else IDLE_PROGRAM once a command has needed it. */
  runner: ProgramRunner | undefined;
  private networkDescriptor: number | undefined;
  private isPaused = false;
  private readonly relays = new Set<RelayProcess>();

  constructor(
    readonly name: string,
    readonly hasProgram: boolean,
  ) {}

  get state(): NodeState {
    return this.networkDescriptor === undefined ? 'off' : this.isPaused ? 'paused' : 'running';
  }

  get container(): Container | undefined {
    return this.runner?.container;
  }

  get network(): Namespaces {
    if (this.networkDescriptor === undefined) throw new Error(`${this.name} is off`);
    return { net: this.networkDescriptor };
  }

  /** The node takes over the descriptor of its new network namespace. */
  turnOn(networkDescriptor: number): void {
    if (this.state !== 'off') throw new Error(`${this.name} is already on`);
    this.networkDescriptor = networkDescriptor;
    this.runner?.launcher.onNewKernel();
  }

  /** The node is off at once. Resolves when its processes have ended. */
  async halt(how: 'kill' | 'stop'): Promise<void> {
    const { networkDescriptor } = this;
    this.networkDescriptor = undefined;
    this.isPaused = false;
    await this.runner?.halt(how);
    for (const relay of this.relays) relay.signal('SIGKILL');
    await Promise.all([...this.relays].map(({ closed }) => closed));
    if (networkDescriptor !== undefined) closeSync(networkDescriptor);
  }

  async pause(): Promise<void> {
    if (this.state !== 'running') return;
    this.isPaused = true;
    for (const relay of this.relays) relay.signal('SIGSTOP');
    await this.runner?.pause();
  }

  resume(withProgram: boolean): void {
    if (this.state !== 'paused') return;
    this.isPaused = false;
    for (const relay of this.relays) relay.signal('SIGCONT');
    if (withProgram || !this.hasProgram) this.container?.resume();
  }

  startRelay(destination: Destination): RelayProcess {
    const relay = new RelayProcess(this.network, destination);
    this.relays.add(relay);
    void relay.closed.then(() => this.relays.delete(relay));
    return relay;
  }
}
