// The relay of a forwarded port: the same program as on Docker, run in a host's network namespace.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { join } from 'node:path';
import { CONFIG_VARIABLE, type RelayConfig } from '../../../../node/platform/container-config';
import { RELAY_GREETING } from '../../../../node/platform/relay/frames';
import type { Destination } from '../../../../node/platform/relay/relay';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { RELAY_IMAGE_NEED } from '../../../lab/relays';
import { spawned } from './child';
import { inNamespaces, type Namespaces } from './namespaces';

const MAX_ERROR_LENGTH = 2000;
/** How long, in real time, a relay has to exit after its input has ended. */
const EXIT_TIMEOUT_MS = 1000;

export class RelayProcess {
  /** Resolves when the relay has ended, and its output has been passed on. */
  readonly closed: Promise<void>;
  private readonly child: ChildProcessWithoutNullStreams;

  constructor(network: Namespaces, destination: Destination) {
    const config: RelayConfig = { role: 'relay', format: RELAY_IMAGE_NEED.level, ...destination };
    const env = { [CONFIG_VARIABLE]: JSON.stringify(config) };
    // The bundle of the lab process is in dist/, beside that of the nodes.
    const program = join(__dirname, 'node.js');
    this.child = inNamespaces(network, [], () => spawn(process.execPath, [program], { env }));
    // A relay that is killed with its host reads no more.
    this.child.stdin.on('error', () => {});
    this.closed = new Promise((resolve) => this.child.once('close', () => resolve()));
  }

  /** Waits for the relay's greeting. `onOutput` gets what it sends after that. */
  async open(host: string, onOutput: (bytes: Buffer) => void): Promise<void> {
    const { stdout, stderr } = this.child;
    await spawned(this.child);
    let [greeting, errors] = ['', ''];
    stderr.on('data', (bytes: Buffer) => (errors = (errors + bytes.toString()).slice(0, MAX_ERROR_LENGTH)));
    const greeted = new Promise<void>((resolve) =>
      stdout.on('data', (bytes: Buffer) => {
        // The relay sends nothing after its greeting until it is asked for a connection.
        if (greeting === RELAY_GREETING) onOutput(bytes);
        else if ((greeting += bytes.toString()) === RELAY_GREETING) resolve();
      }),
    );
    await Promise.race([greeted, this.closed]);
    if (greeting !== RELAY_GREETING)
      throw new EnvironmentError(
        `the relay on ${quote(host)} did not start: ${errors.trim() || 'it ended at once'}`,
      );
  }

  /** The protocol of the relay bounds how much is sent before it answers. */
  write(bytes: Buffer): void {
    this.child.stdin.write(bytes);
  }

  signal(signal: NodeJS.Signals): void {
    this.child.kill(signal);
  }

  async close(): Promise<void> {
    this.child.stdin.end();
    const timer = setTimeout(() => this.signal('SIGKILL'), EXIT_TIMEOUT_MS);
    await this.closed;
    clearTimeout(timer);
  }
}
