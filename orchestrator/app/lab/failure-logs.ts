// Saves the logs of a lab that a program controls, when a call on it fails.
import { temporaryName } from '../../input/schema';
import type { Logs } from '../../lab/lab';
import { LogFolders } from '../run/log-folders';

/** A lab has one folder. A later failure replaces the logs there by newer ones. */
export class FailureLogs {
  /** The folder, if the latest attempt to save the logs succeeded. */
  private folder: string | undefined;
  private readonly folders: LogFolders | undefined;
  private readonly name: string;

  /** Without `parent`, nothing is saved. */
  constructor(parent: string | undefined, topologyName: string, note: (text: string) => void) {
    this.folders = parent === undefined ? undefined : new LogFolders(note, parent);
    // The name is random on `sim` too, because the tests of one file often share a topology and a seed.
    this.name = temporaryName(topologyName);
  }

  /** Never rejects. */
  async save(read: () => Promise<Logs>): Promise<void> {
    this.folder = await this.folders?.saveAs(this.name, read);
  }

  /** Adds a line to the error's message that says where the logs are. Returns the same error. */
  mentionIn<T>(error: T): T {
    if (this.folder === undefined || !(error instanceof Error)) return error;
    const line = `\n  logs:     ${this.folder}`;
    // A lab that has broken down rejects every call with the same error.
    if (error.message.endsWith(line)) return error;
    // Node prints the stack, which has its own copy of the message.
    error.stack = error.stack?.replace(error.message, (message) => message + line);
    error.message += line;
    return error;
  }

  close(): void {
    this.folders?.close();
  }
}
