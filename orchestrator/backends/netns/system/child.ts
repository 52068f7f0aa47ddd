// Helpers for the children of the lab process.
import type { ChildProcess } from 'node:child_process';
import { closeSync } from 'node:fs';
import { Socket } from 'node:net';
import { constants } from 'node:os';
import { isChildRunning, pipe } from './syscalls';

const SIGNAL_EXIT_BASE = 128;

/** Resolves to the exit code as a shell gives it. */
export const exitOf = (child: ChildProcess): Promise<number> =>
  new Promise((resolve) =>
    child.once('exit', (code, signal) =>
      resolve(signal === null ? (code ?? 0) : SIGNAL_EXIT_BASE + constants.signals[signal]),
    ),
  );

/** Exact, although Node reports an exit only later. Once Node has collected a child, its id may be that of another. */
export const isRunning = ({ pid, exitCode, signalCode }: ChildProcess): boolean =>
  pid !== undefined && exitCode === null && signalCode === null && isChildRunning(pid);

/** Rejects with the reason if Node could not start the child. */
export async function spawned(child: ChildProcess): Promise<number> {
  return child.pid ?? new Promise((_resolve, reject) => child.once('error', reject));
}

/** A pipe for a child's output. Node's own "pipes" are sockets, which a program cannot open again as /dev/stdout. */
export class OutputPipe {
  /** For the child's `stdio`. */
  readonly descriptor: number;
  /** Resolves when every process has closed the pipe, and all its data has been read. */
  readonly closed: Promise<void>;

  constructor(onData: (bytes: Buffer) => void) {
    const { read, write } = pipe();
    this.descriptor = write;
    const socket = new Socket({ fd: read, writable: false }).on('data', onData);
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
  }

  /** Call this once the child has been spawned, or has failed to. */
  closeOwnEnd(): void {
    closeSync(this.descriptor);
  }
}
