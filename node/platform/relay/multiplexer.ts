// Carries many TCP connections over one byte stream. A forwarded port and its relay each have one multiplexer.
import type { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { Channel, connectErrorOf, type ConnectError, type SendFrame } from './channel';
import { emitHeader, FrameReader, type Header } from './frames';

export interface Pipe {
  readonly input: Readable;
  readonly output: Writable;
}

export interface MultiplexerOptions {
  /** In the relay: makes the connection that the other end has asked for. */
  readonly connect?: () => Socket;
  /** At the forwarded port: called when the relay could not make a connection. */
  readonly onConnectError?: (error: ConnectError) => void;
  /** Called once, when the pipe has ended or is unreadable. The connections are open until `abandon`. */
  readonly onEnd: () => void;
}

export class Multiplexer {
  private readonly channels = new Map<number, Channel>();
  private lastId = 0;
  private hasEnded = false;

  constructor(
    private readonly pipe: Pipe,
    private readonly options: MultiplexerOptions,
  ) {
    const reader = new FrameReader({
      onControl: (header) => this.onControl(header),
      onData: (id, bytes) => this.channels.get(id)?.onData(bytes),
    });
    const end = (): void => {
      if (this.hasEnded) return;
      this.hasEnded = true;
      options.onEnd();
    };
    // The input is never paused, and the output never waited for: the channels' windows bound both.
    pipe.input.on('data', (chunk: Buffer) => {
      if (!this.hasEnded && !reader.read(chunk)) end();
    });
    pipe.input.on('end', end).on('close', end).on('error', end).resume();
    pipe.output.on('error', end);
  }

  /** A connection counts until both ends have closed it, because its data may be in the pipe until then. */
  get connectionCount(): number {
    return this.channels.size;
  }

  /** Has the other end make a connection, and joins this socket to it. The socket has to allow half-open connections. */
  open(socket: Socket): void {
    do this.lastId = (this.lastId + 1) >>> 0;
    while (this.channels.has(this.lastId));
    this.send({ kind: 'open', id: this.lastId, value: 0 });
    this.addChannel(this.lastId, socket);
  }

  /** Ends every connection at this end, and stops using the pipe. */
  abandon(how: 'reset' | 'close'): void {
    this.hasEnded = true;
    for (const channel of this.channels.values()) channel.abandon(how);
    this.channels.clear();
  }

  private addChannel(id: number, socket: Socket): void {
    const send: SendFrame = (kind, value = 0, data) => this.send({ kind, id, value }, data);
    this.channels.set(id, new Channel(socket, send, () => this.channels.delete(id)));
  }

  private onControl({ kind, id, value }: Header): void {
    const { connect, onConnectError } = this.options;
    const channel = this.channels.get(id);
    if (kind === 'open' && connect) this.addChannel(id, connect());
    else if (kind === 'credit') channel?.onCredit(value);
    else if (kind === 'end') channel?.onEnd();
    else if (kind === 'close') channel?.onClose();
    else if (kind === 'reset') {
      const error = connectErrorOf(value);
      if (error) onConnectError?.(error);
      channel?.onReset();
    }
  }

  private send(header: Header, data?: Buffer): void {
    const { output } = this.pipe;
    if (this.hasEnded) return;
    // Corking lets one system call write a header, its data, and any other frames that the same event causes.
    if (output.writableCorked === 0) {
      output.cork();
      process.nextTick(() => output.uncork());
    }
    output.write(emitHeader(header));
    if (data) output.write(data);
  }
}
