import type { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { type Logs } from '../../../lab/lab';
import type { DockerEngine } from './engine';

const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:.]+Z(?= )/gm;

/** Drops the lines from before `sinceMs`. A log whose lines have no timestamps is kept whole. */
export function logsSince(logs: Logs, sinceMs: number): Logs {
  const since = new Date(sinceMs).toISOString();
  const cut = (log: string): string => {
    const stamps = [...log.matchAll(TIMESTAMP)];
    return stamps.length === 0 ? log : log.slice(stamps.find(([time]) => time >= since)?.index ?? log.length);
  };
  return new Map([...logs].map(([service, log]) => [service, cut(log)]));
}

/** Reads a container's standard output and standard error together. `tail` limits them to the last lines. */
export async function readLog(engine: DockerEngine, container: string, tail?: number): Promise<string> {
  const log = await engine
    .engineOf(container)
    .call(`read the log of ${container}`, (docker) =>
      docker
        .getContainer(container)
        .logs({ stdout: true, stderr: true, ...(tail === undefined ? {} : { tail }) }),
    );
  // Docker sends a log in frames: one byte for the stream, three zeros, a 32-bit length, and then the text.
  const parts: Buffer[] = [];
  for (let at = 0; at + 8 <= log.length; at += 8 + log.readUInt32BE(at + 4)) {
    parts.push(log.subarray(at + 8, at + 8 + log.readUInt32BE(at + 4)));
  }
  return Buffer.concat(parts).toString();
}

/** Copies a container's log to `stdout` as it grows. Resolves when the container has ended. */
export async function followLog(
  mainEngine: DockerEngine,
  container: string,
  tail: number | undefined,
  stdout: Writable,
): Promise<void> {
  const engine = mainEngine.engineOf(container);
  const doing = `read the log of ${container}`;
  const stream = (await engine.call(doing, (docker) =>
    docker
      .getContainer(container)
      .logs({ stdout: true, stderr: true, follow: true, ...(tail === undefined ? {} : { tail }) }),
  )) as Readable;
  engine.demultiplex(stream, stdout, stdout);
  await engine.call(doing, () => finished(stream), Infinity);
}
