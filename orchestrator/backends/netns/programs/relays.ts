// The relays of forwarded ports. The lab process runs them, and their bytes travel over its channel.
import { PassThrough, Writable } from 'node:stream';
import type { Destination } from '../../../../node/platform/relay/relay';
import type { Relays } from '../../../lab/relays';
import type { Caller } from '../common/channel';
import type { SystemCalls, SystemEvents } from '../common/system-calls';

export class RemoteRelays implements Relays {
  /** What each relay has sent. The protocol of the relay bounds how much of it can wait here. */
  private readonly inputs = new Map<number, PassThrough>();
  private lastId = 0;

  constructor(private readonly caller: Caller<SystemCalls, SystemEvents>) {
    caller.on('system.relayOutput', (id, bytes) => this.inputs.get(id)?.write(bytes));
    caller.on('system.relayEnded', (id) => this.onEnded(id));
    caller.closed.addEventListener('abort', () => {
      for (const id of this.inputs.keys()) this.onEnded(id);
    });
  }

  async start(host: string, destination: Destination, signal: AbortSignal): ReturnType<Relays['start']> {
    signal.throwIfAborted();
    const { caller } = this;
    const id = ++this.lastId;
    const input = new PassThrough();
    this.inputs.set(id, input);
    // The call fails only if the lab process has ended, and the relay with it.
    const close = (): Promise<void> => caller.call('system.closeRelay', id).catch(() => {});
    const abort = (): void => void close();
    signal.addEventListener('abort', abort);
    try {
      const state = await caller.call('system.startRelay', id, host, destination);
      signal.throwIfAborted();
      if (state !== 'running') {
        this.onEnded(id);
        return state;
      }
    } catch (error) {
      this.onEnded(id);
      signal.throwIfAborted();
      throw error;
    } finally {
      signal.removeEventListener('abort', abort);
    }
    const output = new Writable({
      write(bytes: Buffer, _encoding, done) {
        caller.notify('system.writeToRelay', id, bytes);
        done();
      },
    });
    return { input, output, close };
  }

  private onEnded(id: number): void {
    this.inputs.get(id)?.end();
    this.inputs.delete(id);
  }
}
