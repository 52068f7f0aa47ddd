// Runs a relay on this process's standard input and output.
import { Socket } from 'node:net';
import { serveRelay, type Destination } from '../platform/relay/relay';

const STDOUT = 1;

export async function runRelay(destination: Destination): Promise<never> {
  // `process.stdout` blocks on a full pipe. The engine may be writing to this process then, and neither would go on.
  const output = new Socket({ fd: STDOUT, readable: false });
  await serveRelay({ input: process.stdin, output }, destination);
  process.exit(0);
}
