// Follows the commands that the lab process runs for `exec`.
import { CommandOutput } from '../../../lab/command-output';
import type { ExecOutcome, Execution, RunTime } from '../../../lab/execution';
import type { Caller } from '../common/channel';
import type { CommandRequest, SystemCalls, SystemEvents } from '../common/system-calls';

interface Followed {
  readonly output: CommandOutput;
  time: RunTime;
  onEnded(): void;
  onOutcome(outcome: ExecOutcome): void;
  onError(error: unknown): void;
}

export class RemoteCommands {
  private readonly followed = new Map<number, Followed>();
  private lastId = 0;

  constructor(private readonly caller: Caller<SystemCalls, SystemEvents>) {
    const setTime = (id: number, time: RunTime): void => {
      const command = this.followed.get(id);
      if (command) command.time = time;
    };
    caller.on('system.commandOutput', (id, stream, bytes) =>
      this.followed.get(id)?.output[stream].write(bytes),
    );
    caller.on('system.commandRuns', setTime);
    caller.on('system.commandEnded', (id, time) => {
      setTime(id, time);
      this.followed.get(id)?.onEnded();
    });
    caller.on('system.commandClosed', (id, exit) => this.followed.get(id)?.onOutcome({ exit }));
    caller.closed.addEventListener('abort', () => {
      for (const command of this.followed.values()) command.onError(caller.closed.reason);
    });
  }

  start(request: CommandRequest): Execution {
    const { caller } = this;
    const id = ++this.lastId;
    const output = new CommandOutput();
    const [ended, outcome] = [deferred<void>(), deferred<ExecOutcome>()];
    const command: Followed = {
      output,
      time: { leastMs: 0, mostMs: 0 },
      onEnded: () => ended.resolve(),
      onOutcome(result) {
        output.finish();
        outcome.resolve(result);
      },
      onError: outcome.reject,
    };
    this.followed.set(id, command);
    const forget = (): void => {
      this.followed.delete(id);
      ended.resolve();
    };
    const isOver = outcome.promise.then(forget, forget);
    const started = caller
      .call('system.startCommand', id, request)
      .then((refusal) => refusal && command.onOutcome(refusal), outcome.reject);
    return {
      started,
      ended: ended.promise,
      outcome: outcome.promise,
      output: (stream = 'output') => output.text(stream),
      isCut: (stream = 'output') => output.isCut(stream),
      runTime: () => command.time,
      async end() {
        await started;
        // Every command ends with the lab process.
        await caller.call('system.endCommand', id).catch((error: unknown) => {
          if (!caller.closed.aborted) throw error;
        });
        await isOver;
      },
    };
  }
}

interface Deferred<T> {
  readonly promise: Promise<T>;
  readonly resolve: (value: T) => void;
  readonly reject: (error: unknown) => void;
}

function deferred<T>(): Deferred<T> {
  let settle: Omit<Deferred<T>, 'promise'> = { resolve: () => {}, reject: () => {} };
  const promise = new Promise<T>((resolve, reject) => (settle = { resolve, reject }));
  return { promise, ...settle };
}
