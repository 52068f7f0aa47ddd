// A channel is one end of a relayed connection. It sends a TCP socket's events as frames, and applies the other end's frames
// to that socket.
import type { Socket } from 'node:net';
import type { FrameKind } from './frames';

/**
 * A socket is not read while this many of its bytes have not been passed on at the other end. So a connection that is
 * stalled holds this much memory, and one more read, and never blocks the stream that it shares with the others.
 */
export const WINDOW_BYTES = 256 << 10;
/** Credit is returned in steps of this size, so that small messages need no frames for it. */
const CREDIT_BYTES = WINDOW_BYTES / 4;
/** A socket that is not being read is checked this often for a reset. */
const RESET_CHECK_MS = 500;

/** Why a connection could not be made. A `reset` frame has the index, or the length of the list for any other cause. */
const CONNECT_ERRORS = ['ECONNREFUSED', 'ENETUNREACH', 'EHOSTUNREACH', 'ETIMEDOUT'] as const;
export type ConnectError = (typeof CONNECT_ERRORS)[number];
export const connectErrorOf = (value: number): ConnectError | undefined => CONNECT_ERRORS[value];

export type SendFrame = (kind: FrameKind, value?: number, data?: Buffer) => void;

export class Channel {
  /** Each end sends one `close` or `reset`, as its last frame. The channel is finished when both have. */
  private hasSentLast = false;
  private hasReceivedLast = false;
  private hasSentEnd = false;
  private credit = WINDOW_BYTES;
  /** The bytes that have been written to the socket since credit was last returned. */
  private writtenBytes = 0;

  /** The socket has to allow half-open connections. */
  constructor(
    private readonly socket: Socket,
    private readonly sendFrame: SendFrame,
    private readonly onFinished: () => void,
  ) {
    socket.on('data', (bytes: Buffer) => {
      this.send('data', bytes.length, bytes);
      this.credit -= bytes.length;
      if (this.credit <= 0) socket.pause();
    });
    socket.on('end', () => {
      // libuv reports a reset that arrives together with data as a clean end. But a socket that was reset has no peer.
      // Node remembers the peer once it has been asked for, so nothing may ask earlier.
      if (!socket.writableEnded && socket.remoteAddress === undefined) return void socket.destroy();
      this.hasSentEnd = true;
      this.send('end');
    });
    // Node learns of a reset only by reading or writing. An empty write sends nothing, and restarts this timer.
    socket.setTimeout(RESET_CHECK_MS).on('timeout', () => {
      if (socket.isPaused() && socket.writable) socket.write('');
    });
    socket.on('error', ({ code, syscall }: NodeJS.ErrnoException) => {
      const index = CONNECT_ERRORS.findIndex((each) => syscall === 'connect' && each === code);
      this.sendLast('reset', index < 0 ? CONNECT_ERRORS.length : index);
    });
    socket.on('close', () => {
      if (this.hasSentEnd && socket.writableFinished) this.sendLast('close');
      else this.sendLast('reset', CONNECT_ERRORS.length);
    });
    socket.resume();
  }

  onData(bytes: Buffer): void {
    const { socket } = this;
    const { length } = bytes;
    if (!socket.writable) return;
    // The bytes are part of a larger buffer, all of which would stay in memory while they wait.
    socket.write(socket.writableLength > 0 ? Buffer.from(bytes) : bytes, () => {
      this.writtenBytes += length;
      if (this.writtenBytes < CREDIT_BYTES) return;
      this.send('credit', this.writtenBytes);
      this.writtenBytes = 0;
    });
  }

  onCredit(bytes: number): void {
    this.credit += bytes;
    if (this.credit > 0) this.socket.resume();
  }

  onEnd(): void {
    this.socket.end();
  }

  /** The socket is left alone, because it may still have data to deliver. */
  onClose(): void {
    this.hasReceivedLast = true;
    if (this.hasSentLast) this.onFinished();
  }

  onReset(): void {
    resetSocket(this.socket);
    this.onClose();
  }

  /** Ends the socket without a frame, because the other end is gone. */
  abandon(how: 'reset' | 'close'): void {
    this.hasSentLast = true;
    if (how === 'reset') resetSocket(this.socket);
    else this.socket.destroy();
  }

  private send(kind: FrameKind, value?: number, data?: Buffer): void {
    if (!this.hasSentLast) this.sendFrame(kind, value, data);
  }

  private sendLast(kind: 'close' | 'reset', value?: number): void {
    if (this.hasSentLast) return;
    this.send(kind, value);
    this.hasSentLast = true;
    if (this.hasReceivedLast) this.onFinished();
  }
}

/** Ends a connection with RST, so that its peer does not mistake a failure for the end of the data. */
export function resetSocket(socket: Socket): void {
  if (socket.destroyed) return;
  if (socket.connecting) return void socket.destroy();
  // libuv refuses to reset a socket whose shutdown is in progress, and Node then never closes it.
  const isShuttingDown = socket.writableEnded && socket.writableLength === 0 && !socket.writableFinished;
  if (isShuttingDown) socket.once('finish', () => resetSocket(socket));
  else socket.resetAndDestroy();
}
