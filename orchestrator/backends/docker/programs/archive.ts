// Reads and writes the files of a container through the engine's archive API. That works on a remote engine, in an image
// that has no tools, and in a container that is not running.
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { extract, pack, type Pack } from 'tar-stream';
import type { DockerEngine } from '../engine/engine';
import { ignoreStatus } from '../engine/errors';

/** A gigabyte may take this long to reach a remote engine. */
const UPLOAD_DEADLINE_MS = 600_000;
/** The bit of Go's FileMode that marks a directory. */
const GO_MODE_DIR = 2 ** 31;
/** The PATH that an engine gives to a container whose image has none. */
const DEFAULT_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

interface PathStat {
  readonly isFolder: boolean;
  readonly size: number;
  /** For a link: the absolute path that it finally leads to. */
  readonly linkTarget: string | undefined;
}

export class ContainerFiles {
  private readonly engine: DockerEngine;

  constructor(
    anyEngine: DockerEngine,
    private readonly container: string,
  ) {
    this.engine = anyEngine.engineOf(container);
  }

  /** Undefined if there is nothing at that path. */
  async stat(path: string): Promise<PathStat | undefined> {
    const response = await this.engine
      .call(
        `look for ${path} in ${this.container}`,
        (docker) => docker.getContainer(this.container).infoArchive({ path }) as Promise<IncomingMessage>,
      )
      .catch(ignoreStatus(404));
    if (response === undefined) return undefined;
    const header = String(response.resume().headers['x-docker-container-path-stat']);
    const { mode, size, linkTarget } = JSON.parse(Buffer.from(header, 'base64').toString()) as {
      mode: number;
      size: number;
      linkTarget?: string;
    };
    return {
      isFolder: mode >= GO_MODE_DIR,
      size,
      linkTarget: (linkTarget !== path && linkTarget) || undefined,
    };
  }

  /** `executable` is an absolute path, or a name in the PATH. `environment` has each variable as NAME=VALUE. */
  async hasExecutable(executable: string, environment: readonly string[]): Promise<boolean> {
    if (executable.startsWith('/')) return (await this.stat(executable)) !== undefined;
    const path =
      environment.findLast((each) => each.startsWith('PATH='))?.slice('PATH='.length) ?? DEFAULT_PATH;
    // The usual places are at the end.
    for (const folder of path.split(':').reverse())
      if (await this.stat(`${folder}/${executable}`)) return true;
    return false;
  }

  /** The text of a small file. Undefined if there is no such file. */
  read(path: string): Promise<string | undefined> {
    return this.engine
      .call(`read ${path} in ${this.container}`, async (docker) => {
        const entries = extract();
        const archive = (await docker.getContainer(this.container).getArchive({ path })) as Readable;
        archive.on('error', (error) => entries.destroy(error)).pipe(entries);
        let content: string | undefined;
        for await (const entry of entries) content = await text(entry);
        return content;
      })
      .catch(ignoreStatus(404));
  }

  /** Unpacks into an existing folder the entries that `fill` adds. `what` names them in an error. */
  async write(folder: string, what: string, fill: (archive: Pack) => Promise<void> | void): Promise<void> {
    const archive = pack();
    // An error of the archive is also an error of `fill` or of the upload.
    const body = Readable.from(archive, { objectMode: false }).on('error', () => {});
    const filled = (async () => {
      await fill(archive);
      archive.finalize();
    })();
    const cancel = new AbortController();
    const uploaded = this.engine.call(
      `copy ${what} to ${this.container}`,
      (docker) =>
        docker
          .getContainer(this.container)
          .putArchive(body, { path: folder, noOverwriteDirNonDir: true, abortSignal: cancel.signal }),
      UPLOAD_DEADLINE_MS,
    );
    try {
      await Promise.all([filled, uploaded]);
    } catch (error) {
      cancel.abort();
      archive.destroy();
      throw error;
    }
  }
}
