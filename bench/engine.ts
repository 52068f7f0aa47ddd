// Runs programs for the benchmark: on this machine, or in the namespaces of a private Docker engine.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export const ROOT = join(__dirname, '..');
export const CATENET = [process.execPath, join(ROOT, 'dist/cli.js')];
/** Debian's own Python, which finds the modules that apt installs. */
export const PYTHON = '/usr/bin/python3';

/** Runs a program that has to succeed, and returns its standard output. */
export type Run = (...command: string[]) => Promise<string>;

export const run: Run = (program = '', ...words) =>
  new Promise((resolve, reject) => {
    // Node takes twice as long to start when it has certificates to read, and nothing here uses one.
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
    execFile(program, words, { env, maxBuffer: Infinity }, (error, stdout) => {
      if (error) reject(new Error(`${error.message}${stdout.slice(-2000)}`, { cause: error }));
      else resolve(stdout);
    });
  });

/** Starts a private engine, and gives `work` a function that runs programs beside it. Then it removes the engine. */
export async function withEngine<T>(work: (inside: Run) => Promise<T>): Promise<T> {
  // This process keeps the engine alive until its input closes, which also happens if the benchmark is killed.
  const holder = spawn(
    join(ROOT, 'scripts/private-engine'),
    ['sh', '-c', 'echo $$ "$DOCKER_HOST"; exec cat'],
    {
      stdio: ['pipe', 'pipe', 'inherit'],
    },
  );
  const ended = once(holder, 'close');
  try {
    for await (const line of createInterface({ input: holder.stdout })) {
      const [pid = '', host = ''] = line.split(' ');
      const enter = [
        'nsenter',
        '--target',
        pid,
        '--net',
        '--mount',
        'env',
        '-u',
        'DOCKER_CONTEXT',
        `DOCKER_HOST=${host}`,
      ];
      return await work((...command) => run(...enter, ...command));
    }
    throw new Error(
      "no private engine started: it needs root, and Debian's docker.io, iptables and iproute2",
    );
  } finally {
    holder.stdin.end();
    holder.stdout.resume();
    await ended;
  }
}
