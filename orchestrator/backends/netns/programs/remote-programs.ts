// The orchestrator's side of the programs, commands and relays that the lab process runs.
import { readFileSync } from 'node:fs';
import type { Execution, ExecutionOptions, Executor } from '../../../lab/execution';
import type { FailedProgram, Logs } from '../../../lab/lab';
import type { ProgramLines } from '../../../lab/last-lines';
import type { ProgramControl } from '../../../lab/program-control';
import type { Relays } from '../../../lab/relays';
import type { Caller } from '../common/channel';
import type { SystemCalls, SystemEvents } from '../common/system-calls';
import { findFakeTimeLibrary } from './checks';
import { RemoteCommands } from './commands';
import { RemoteRelays } from './relays';

export class RemotePrograms implements Executor {
  readonly control: ProgramControl;
  readonly relays: Relays;
  private readonly commands: RemoteCommands;

  /** `timeOf` converts a reading of the lab's clock to scenario time. */
  constructor(
    private readonly caller: Caller<SystemCalls, SystemEvents>,
    timeOf: (clockMs: number) => number,
  ) {
    this.relays = new RemoteRelays(caller);
    this.commands = new RemoteCommands(caller);
    this.control = {
      start: (nodes) => this.start(nodes),
      halt: (nodes, how) => caller.call('system.haltPrograms', nodes, how),
      pause: (nodes) => caller.call('system.pausePrograms', nodes),
      resume: (nodes) => caller.call('system.resumePrograms', nodes),
      isSetUp: (node) => caller.call('system.isSetUp', node),
      async status(node) {
        const { state, startedMs, end } = await caller.call('system.status', node);
        if (startedMs === undefined) return { state };
        return {
          state,
          startedMs: timeOf(startedMs),
          ...(end && { end: { ...end, atMs: timeOf(end.atMs) } }),
        };
      },
    };
  }

  /** Gives every program its files. Call this once, before any program or command is started. */
  prepare(): Promise<void> {
    return this.caller.call('system.prepare', {
      sockets: unixSockets(),
      fakeTimeLibrary: findFakeTimeLibrary(),
    });
  }

  /** Starts the programs of nodes that run. It does not wait until they are ready. */
  start(nodes: readonly string[]): Promise<void> {
    return this.caller.call('system.startPrograms', nodes);
  }

  exec(node: string, words: readonly string[], { environment = {} }: ExecutionOptions = {}): Execution {
    return this.commands.start({ node, words, environment });
  }

  lastLines(nodes: readonly string[]): Promise<ProgramLines[]> {
    return this.caller.call('system.lastLines', nodes);
  }

  takeFailed(): Promise<FailedProgram[]> {
    return this.caller.call('system.takeFailed');
  }

  logs(): Promise<Logs> {
    return this.caller.call('system.logs');
  }
}

/** The paths to which the sockets of this process's network namespace are bound. proc(5) describes the file. */
function unixSockets(): string[] {
  const paths = readFileSync('/proc/net/unix', 'utf8').match(/(?<= )\/.*$/gm);
  return [...new Set(paths)];
}
