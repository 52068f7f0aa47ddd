// Starts relays with the engine's `exec`. That needs no published port, which would be a way round the faults, and it
// works on a remote engine too.
import pLimit from 'p-limit';
import { CONFIG_VARIABLE, type RelayConfig } from '../../../../node/platform/container-config';
import { RELAY_GREETING } from '../../../../node/platform/relay/frames';
import type { Destination } from '../../../../node/platform/relay/relay';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { NodeState } from '../../../faults/effects';
import { RELAY_IMAGE_NEED, type Relay, type Relays } from '../../../lab/relays';
import { openExecPipe, type ExecPipe } from '../engine/exec-pipe';
import { PROGRAM } from '../plan/names';
import type { Containers } from './containers';
import { toNodeState } from './repair';

const START_TIMEOUT_MS = 30_000;
/** How long to wait for a relay to exit. One that is paused exits later, when it finds that its input has ended. */
const EXIT_TIMEOUT_MS = 1000;
const MAX_ERROR_LENGTH = 2000;

export class DockerRelays implements Relays {
  private readonly oneAtATime = pLimit(1);

  constructor(private readonly containers: Containers) {}

  start(host: string, destination: Destination, signal: AbortSignal): ReturnType<Relays['start']> {
    return this.oneAtATime(async () => {
      const container = this.containers.networkContainerOf(host);
      const config: RelayConfig = { role: 'relay', format: RELAY_IMAGE_NEED.level, ...destination };
      const environment = [`${CONFIG_VARIABLE}=${JSON.stringify(config)}`];
      const readState = async (): Promise<NodeState> =>
        toNodeState((await this.containers.states()).get(container));
      const state = await readState();
      signal.throwIfAborted();
      if (state !== 'running') return state;
      try {
        const pipe = await openExecPipe(this.containers.engine, container, PROGRAM, environment);
        await awaitGreeting(pipe, host, signal);
        return { input: pipe.stdout, output: pipe.connection, close: () => closeRelay(pipe) } satisfies Relay;
      } catch (error) {
        signal.throwIfAborted();
        const laterState = await readState();
        if (laterState !== 'running') return laterState;
        throw error;
      }
    });
  }

  /**
   * Runs `work` while no relay is starting. A client may connect at any time, and a container that is paused while the
   * engine starts a process in it cannot be frozen, or even removed.
   */
  withoutStarts(work: () => Promise<void>): Promise<void> {
    return this.oneAtATime(work);
  }
}

/** If the greeting does not come, this closes the pipe, and throws with what the engine or the relay printed instead. */
async function awaitGreeting(pipe: ExecPipe, host: string, signal: AbortSignal): Promise<void> {
  const { connection, stdout, stderr } = pipe;
  let [output, errors] = ['', ''];
  const giveUp = (): void => void connection.destroy();
  const timer = setTimeout(() => {
    errors += `no answer in ${START_TIMEOUT_MS / 1000}s`;
    giveUp();
  }, START_TIMEOUT_MS);
  signal.addEventListener('abort', giveUp);
  if (signal.aborted) giveUp();
  stderr.on('data', (bytes: Buffer) => (errors = (errors + bytes.toString()).slice(0, MAX_ERROR_LENGTH)));
  const hasGreeted = await new Promise<boolean>((resolve) => {
    const onData = (bytes: Buffer): void => {
      output = (output + bytes.toString()).slice(0, MAX_ERROR_LENGTH);
      // The relay sends nothing more until it is asked for a connection.
      if (!output.endsWith(RELAY_GREETING)) return;
      stdout.off('data', onData).pause();
      resolve(true);
    };
    stdout.on('data', onData).once('end', () => resolve(false));
  });
  clearTimeout(timer);
  signal.removeEventListener('abort', giveUp);
  if (hasGreeted) return;
  const reason = (output + errors).trim() || 'it ended at once';
  throw new EnvironmentError(`the relay on ${quote(host)} did not start: ${reason}`);
}

async function closeRelay({ connection }: ExecPipe): Promise<void> {
  if (connection.destroyed) return;
  const timer = setTimeout(() => connection.destroy(), EXIT_TIMEOUT_MS);
  await new Promise((resolve) => connection.once('close', resolve).end());
  clearTimeout(timer);
}
