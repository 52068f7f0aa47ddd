// Starts a lab process, notices when it dies or hangs, and ends it.
import { spawn, type ChildProcess } from 'node:child_process';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../base/errors';
import { packageFile } from '../../base/package';
import { SlowMachine } from '../../lab/slow-machine';
import { openCaller, type Caller } from './common/channel';
import { HEARTBEAT_MS, type LabCalls, type LabEvents } from './common/lab-calls';
import type { SystemCalls, SystemEvents } from './common/system-calls';
import { inLabNamespaces } from './machine/namespaces';

/** After this many heartbeats in a row are missing, the process counts as hung. Time in which this process did not run is not counted. */
const MAX_MISSED_HEARTBEATS = 15;
/** A process that has not ended this long after it was asked to is killed. */
const EXIT_WAIT_MS = 500;
const MAX_ERROR_OUTPUT = 4000;

export class LabProcess {
  readonly caller: Caller<LabCalls & SystemCalls, LabEvents & SystemEvents>;
  private readonly child: ChildProcess;
  private readonly closed = new AbortController();
  /** Resolves when the lab process has ended, and not only `unshare`: both have the same pipe as standard error. */
  private readonly ended: Promise<void>;
  private errorOutput = '';
  private missedHeartbeats = 0;

  constructor(signal: AbortSignal, speed: number) {
    const [command, ...words] = inLabNamespaces([process.execPath, packageFile('dist/netns.js')]);
    // In its own session, it does not get the terminal's Ctrl-C, so this process can still read its logs and captures.
    const child = (this.child = spawn(command, words, {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
      detached: true,
      env: labEnvironment(),
    }));
    this.caller = openCaller(
      {
        // If sending fails, the process has ended, which is reported below.
        send: (message) => void child.send(message, () => {}),
        onMessage: (listener) => void child.on('message', listener),
      },
      this.closed.signal,
    );
    child.on('message', () => (this.missedHeartbeats = 0));
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.errorOutput = (this.errorOutput + text).slice(-MAX_ERROR_OUTPUT);
    });
    const tooSlow = (reason: string): Error => new SlowMachine(reason).inLab({ speed });
    this.caller.on('lab.failed', (message, cause) => {
      if (cause === 'plugin') this.abort(new PluginError(message));
      else if (cause === 'slow') this.abort(tooSlow(message));
      else this.abort(new EnvironmentError(`the lab process failed: ${message}`));
    });
    this.ended = this.awaitEnd();
    const watchdog = setInterval(() => {
      if (++this.missedHeartbeats < MAX_MISSED_HEARTBEATS) return;
      this.abort(
        tooSlow(`the lab process has not answered for ${(MAX_MISSED_HEARTBEATS * HEARTBEAT_MS) / 1000}s`),
      );
    }, HEARTBEAT_MS).unref();
    const onInterrupt = (): void => this.closed.abort(signal.reason);
    signal.addEventListener('abort', onInterrupt);
    if (signal.aborted) onInterrupt();
    void this.ended.then(() => {
      clearInterval(watchdog);
      signal.removeEventListener('abort', onInterrupt);
    });
  }

  /** Resolves when the process and everything in it have gone. It never rejects. */
  async end(): Promise<void> {
    this.closed.abort(new EnvironmentError('the lab has been closed'));
    // A process that exits by itself is awaited by `unshare`, which then outlives all the lab's programs.
    if (this.child.connected) this.child.disconnect();
    const timer = setTimeout(() => this.child.kill('SIGKILL'), EXIT_WAIT_MS);
    await this.ended;
    clearTimeout(timer);
  }

  private abort(error: Error): void {
    this.closed.abort(error);
    this.child.kill('SIGKILL');
  }

  private async awaitEnd(): Promise<void> {
    const { child } = this;
    const outputEnded = new Promise((resolve) => child.stderr?.on('close', resolve) ?? resolve(undefined));
    const how = await new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`could not be started: ${error.message}`));
      child.on('exit', (code, signal) =>
        resolve(signal ? `was killed by ${signal}` : `ended unexpectedly with exit code ${code}`),
      );
    });
    await outputEnded;
    const output = this.errorOutput.trim();
    this.closed.abort(new EnvironmentError(`the lab process ${how}${output && `:\n${output}`}`));
  }
}

/** The user's other variables, such as a debugger's or a preloaded library, are not meant for the lab process. */
function labEnvironment(): NodeJS.ProcessEnv {
  const { PATH, LD_LIBRARY_PATH, NODE_PATH, NODE_OPTIONS = '' } = process.env;
  const heapLimit = /--max[-_]old[-_]space[-_]size=\d+/.exec(NODE_OPTIONS)?.[0];
  return { PATH, LD_LIBRARY_PATH, NODE_PATH, NODE_OPTIONS: heapLimit };
}
