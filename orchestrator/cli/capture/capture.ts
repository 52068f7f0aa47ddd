// `catenet capture`: one net of a running lab, as pcapng.
import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { MANAGEMENT_NET } from '../../../node/wire/tap';
import { attach } from '../../backends/docker/attach';
import { redisUrlOf } from '../../backends/docker/inventory';
import { describeFileError, EnvironmentError, EXIT, InputError } from '../../base/errors';
import { noSuch, plural, quote } from '../../base/wording';
import { CaptureFeed } from '../../capture/feed';
import { CaptureStream } from '../../capture/stream';
import { inputLikenessOf } from '../file-kinds';
import { checkOutput, note, STANDARD_OUTPUT } from '../io';
import { findLive, type FoundLab } from '../live/lab';
import { abortOnSignals } from '../signals';
import { openOutput } from './output';

const PROBE_EVERY_MS = 1000;
/** How long the end waits for a reader to take what is left. */
const READER_TIMEOUT_MS = 3000;

export interface CaptureOptions {
  readonly lab?: string;
  readonly output?: string;
  readonly management?: boolean;
}

export async function capture(name: string | undefined, options: CaptureOptions): Promise<number> {
  const { output = STANDARD_OUTPUT, management = false } = options;
  if (management === (name !== undefined)) throw new InputError('name one net, or give --management');
  if (output === STANDARD_OUTPUT && process.stdout.isTTY) {
    throw new InputError('a capture is not text: pipe it to "wireshark -k -i -", or give -o FILE');
  }
  const likeness = inputLikenessOf(output);
  if (likeness) throw new InputError(`--output ${output}: that looks like ${likeness}`);
  checkOutput('--output', output, []);
  const signal = abortOnSignals();
  const live = await findLive(options.lab, signal);
  const { nets } = live.topology;
  const net = name?.normalize() ?? MANAGEMENT_NET;
  if (!management && !nets.has(net)) {
    const hint = net.endsWith('management') ? '; for the management net, give --management' : '';
    throw new InputError(noSuch('net', net, nets.keys()) + hint);
  }
  // Refuses a lab whose monitor does not run, before a file is written over.
  await attach({ ...live, signal }, () => Promise.resolve());

  const out = await openOutput(output, signal);
  let trouble: NodeJS.ErrnoException | undefined;
  const failed = new Promise<void>((resolve) =>
    out.on('error', (error) => {
      trouble ??= error;
      resolve();
    }),
  );
  const stream = new CaptureStream(out, live.topology, net);
  await follow(live, stream, failed, signal);
  stream.writeStatistics();
  const isRead = await flush(out, failed);
  if (trouble && trouble.code !== 'EPIPE' && trouble.code !== 'ECONNRESET') {
    const where = output === STANDARD_OUTPUT ? 'standard output' : output;
    throw new EnvironmentError(`${where}: cannot write it: ${describeFileError(trouble)}`, {
      cause: trouble,
    });
  }
  note(
    `${plural(stream.written, 'datagram')} captured${stream.missed > 0 ? `, ${stream.missed} missed` : ''}`,
  );
  // The usual way out would wait for that reader for ever.
  if (!isRead && out === process.stdout) process.exit(EXIT.passed);
  return EXIT.passed;
}

/** Done at a signal, when the output fails, or when the lab's Redis lets go. */
async function follow(
  { info }: FoundLab,
  stream: CaptureStream,
  failed: Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const feed = await CaptureFeed.open(redisUrlOf(info), info.name, stream);
  const timer = setInterval(() => stream.probe(), PROBE_EVERY_MS);
  try {
    const isTapped = await feed.catchUp(signal);
    if (signal.aborted) return;
    if (!isTapped) {
      const remedy = `run "catenet down ${info.name}" and "catenet image", and start it again`;
      throw new EnvironmentError(`the monitor of lab ${quote(info.name)} does not capture; ${remedy}`);
    }
    note(`capturing ${[...stream.nets].join()} of lab ${info.name}; Ctrl-C ends it`);
    const end = await Promise.race([
      once(signal, 'abort').then(() => 'signal'),
      feed.broken.then(() => 'broken'),
      failed,
    ]);
    if (end === 'signal') await feed.close();
    if (end === 'broken')
      note(`the Redis of lab ${info.name} has closed the connection, which ends the capture`);
  } finally {
    clearInterval(timer);
    feed.drop();
  }
}

/** False if the reader has stopped reading. */
function flush(out: Writable, failed: Promise<void>): Promise<boolean> {
  const written = new Promise<void>((resolve) => out.write('', (error) => error || resolve()));
  return Promise.race([Promise.race([written, failed]).then(() => true), sleep(READER_TIMEOUT_MS, false)]);
}
