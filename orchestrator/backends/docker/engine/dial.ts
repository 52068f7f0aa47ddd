// Connects to an engine through "docker system dial-stdio", so that Docker's own certificates and SSH settings are
// used.
import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { Agent } from 'node:http';
import type { Socket } from 'node:net';
import { delimiter, join } from 'node:path';
import { Duplex } from 'node:stream';

export const hasDockerCommand = (): boolean =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .some((folder) => ['docker', 'docker.exe'].some((name) => existsSync(join(folder, name))));

/** One connection to the engine. Each connection is a child process. */
class DialConnection extends Duplex {
  private readonly child;

  constructor(flags: readonly string[]) {
    super();
    // The child is detached, so that a connection is still there for the clean-up after Ctrl-C. It exits when its input
    // ends.
    const child = spawn('docker', [...flags, 'system', 'dial-stdio'], {
      detached: true,
      windowsHide: true,
      // Under jest, `process.env` is a copy, which a child does not get by default.
      env: process.env,
    });
    this.child = child;
    let stderr = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
    child.stdout.on('data', (bytes: Buffer) => this.push(bytes) || child.stdout.pause());
    // Ignore a broken pipe: the child's exit code and its standard error explain the failure better.
    child.stdin.on('error', () => {});
    child.on('error', (error) => this.destroy(new Error(`it needs the docker command: ${error.message}`)));
    child.on('close', (code) => (code ? this.destroy(new Error(stderr.trim())) : this.push(null)));
  }

  /** The HTTP agent calls this on an idle socket, so that the socket does not keep this process alive. */
  unref(): void {
    for (const handle of this.handles) handle.unref();
  }

  ref(): void {
    for (const handle of this.handles) handle.ref();
  }

  private get handles(): (ChildProcess | Socket)[] {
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

/** Keeps its connections open, because each new connection may need an SSH login. */
export class DialAgent extends Agent {
  constructor(private readonly flags: readonly string[]) {
    super({ keepAlive: true });
  }

  override createConnection(): Duplex {
    return new DialConnection(this.flags);
  }

  override keepSocketAlive(dial: DialConnection): boolean {
    dial.unref();
    return true;
  }
}
