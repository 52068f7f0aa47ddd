// Streams the datagrams of one net of a running lab as pcapng.
import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { MANAGEMENT_NET } from '../../../node/wire/tap';
import { EnvironmentError, InputError } from '../../base/errors';
import { noSuch, quote } from '../../base/wording';
import { CaptureStream } from '../../capture/stream';
import type { RunningLab } from '../../lab/backend';
import { findRunningLab } from './common/find-lab';
import type { LabOptions } from './common/options';

/** How often to check that the output still has a reader. */
const PROBE_INTERVAL_MS = 1000;
/** How long the end of a capture waits for the reader to read the rest. */
const FLUSH_TIMEOUT_MS = 3000;

export interface CaptureOptions extends LabOptions {
  /** Ends the capture normally. */
  readonly signal: AbortSignal;
  /** Called only after the lab and the net have been checked, so that a mistake does not overwrite a file. */
  readonly openOutput: () => Promise<Writable>;
}

export interface CaptureSummary {
  readonly written: number;
  readonly missed: number;
  /** Whether some output is still waiting for a reader that has stopped reading. */
  readonly isReaderStalled: boolean;
  /** Why the output could not be written. A reader that closes the pipe is a normal end, and is not reported here. */
  readonly writeError?: Error;
}

/** If `name` is undefined, captures the management net. */
export async function captureNet(name: string | undefined, options: CaptureOptions): Promise<CaptureSummary> {
  const running = await findRunningLab(options);
  const { nets } = running.topology;
  const net = name?.normalize() ?? MANAGEMENT_NET;
  if (name !== undefined && !nets.has(net)) {
    const hint = net.endsWith('management') ? '; for the management net, give --management' : '';
    throw new InputError(noSuch('net', net, nets.keys()) + hint);
  }
  // This call fails if the lab's monitor is not running.
  await running.observe(() => Promise.resolve(), options.signal);

  const output = await options.openOutput();
  let firstError: NodeJS.ErrnoException | undefined;
  const outputFailed = new Promise<void>((resolve) =>
    output.on('error', (error) => {
      firstError ??= error;
      resolve();
    }),
  );
  const stream = new CaptureStream(output, running.topology, net);
  await streamPackets(running, stream, outputFailed, options);
  stream.writeStatistics();
  const isReaderStalled = !(await flush(output, outputFailed));
  const isReaderGone = firstError?.code === 'EPIPE' || firstError?.code === 'ECONNRESET';
  const { written, missed } = stream;
  return { written, missed, isReaderStalled, writeError: isReaderGone ? undefined : firstError };
}

/** Resolves when the signal is aborted, when the output fails, or when the lab closes the connection. */
async function streamPackets(
  running: RunningLab,
  stream: CaptureStream,
  outputFailed: Promise<void>,
  { signal, note }: CaptureOptions,
): Promise<void> {
  const { name } = running;
  const feed = await running.openCapture(stream);
  const timer = setInterval(() => stream.probe(), PROBE_INTERVAL_MS);
  try {
    const isCapturing = await feed.catchUp(signal);
    if (signal.aborted) return;
    if (!isCapturing) {
      const remedy = `run "catenet down ${name}" and "catenet image", and start the lab again`;
      throw new EnvironmentError(`the monitor of lab ${quote(name)} does not capture; ${remedy}`);
    }
    note(`capturing ${[...stream.nets].join()} of lab ${name}; Ctrl-C ends it`);
    const reason = await Promise.race([
      once(signal, 'abort').then(() => 'signal'),
      feed.broken.then(() => 'disconnected'),
      outputFailed,
    ]);
    if (reason === 'signal') await feed.close();
    if (reason === 'disconnected')
      note(`the Redis of lab ${name} has closed the connection, which ends the capture`);
  } finally {
    clearInterval(timer);
    feed.drop();
  }
}

/** Returns false if the output has neither been written nor failed within the timeout. */
function flush(output: Writable, outputFailed: Promise<void>): Promise<boolean> {
  const written = new Promise<void>((resolve) => output.write('', (error) => error || resolve()));
  const ended = Promise.race([written, outputFailed]).then(() => true);
  return Promise.race([ended, sleep(FLUSH_TIMEOUT_MS, false)]);
}
