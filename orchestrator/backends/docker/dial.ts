// Reaches an engine as Docker's own client does, with its certificates and its ssh: through "docker system dial-stdio".
import { spawn, type ChildProcess } from 'node:child_process';
import { Agent } from 'node:http';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';

/** One connection, which is one process. */
class Dial extends Duplex {
  private readonly child;

  constructor(flags: readonly string[]) {
    super();
    // Detached, so that Ctrl-C leaves a connection to clean up with. It ends with its input.
    const child = spawn('docker', [...flags, 'system', 'dial-stdio'], { detached: true, windowsHide: true });
    this.child = child;
    let said = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => (said += text));
    child.stdout.on('data', (bytes: Buffer) => this.push(bytes) || child.stdout.pause());
    // Its exit code and its last words say more than a broken pipe does.
    child.stdin.on('error', () => {});
    child.on('error', (error) => this.destroy(new Error(`it takes the docker command: ${error.message}`)));
    child.on('close', (code) => (code ? this.destroy(new Error(said.trim())) : this.push(null)));
  }

  /** The agent asks this of a socket, so that an idle one does not keep this process alive. */
  unref(): void {
    for (const part of this.parts) part.unref();
  }

  ref(): void {
    for (const part of this.parts) part.ref();
  }

  private get parts(): (ChildProcess | Socket)[] {
    const { child } = this;
    return [child, ...([child.stdin, child.stdout, child.stderr] as Socket[])];
  }

  override _read(): void {
    this.child.stdout.resume();
  }

  override _write(bytes: Buffer, _encoding: string, done: () => void): void {
    this.child.stdin.write(bytes, () => done());
  }

  override _final(done: () => void): void {
    this.child.stdin.end(done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.child.kill();
    done(error);
  }
}

/** It keeps its connections, as a new one may cost an SSH login. */
export class DialAgent extends Agent {
  constructor(private readonly flags: readonly string[]) {
    super({ keepAlive: true });
  }

  override createConnection(): Duplex {
    return new Dial(this.flags);
  }

  override keepSocketAlive(dial: Dial): boolean {
    dial.unref();
    return true;
  }
}
