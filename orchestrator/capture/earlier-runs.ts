// Finds the files that earlier runs have left in the folder of `run --pcap`. A file's header names its net and its
// scenario, so a copy under another name, or another program's capture, is never taken for one.
import { readdirSync, type Dirent } from 'node:fs';
import { basename, join } from 'node:path';
import { readStart, UnreadableFile } from '../input/text';
import { fileOf } from './file-names';
import { parseFileHeader } from './pcapng';

/** More than the first two blocks can take. */
const HEADER_BYTES = 1024;

/** Without the number that tells two of one name apart. */
const unnumbered = (name: string): string => name.replace(/\.\d{1,9}(?=(\.pcapng)?$)/, '');

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return []; // A folder that cannot be read is someone else's.
  }
}

function headerOf(file: string): ReturnType<typeof parseFileHeader> {
  try {
    return parseFileHeader(readStart(file, HEADER_BYTES));
  } catch (error) {
    if (error instanceof UnreadableFile) return undefined;
    throw error;
  }
}

/** With `scenario`, only the captures of the scenario of that name. */
function capturesIn(folder: string, scenario?: string): string[] {
  return entriesOf(folder).flatMap((entry) => {
    const file = join(folder, entry.name);
    const header = entry.isFile() && entry.name.endsWith('.pcapng') ? headerOf(file) : undefined;
    if (header === undefined || (scenario !== undefined && header.scenario !== scenario)) return [];
    return unnumbered(entry.name) === basename(fileOf(folder, header.net)) ? [file] : [];
  });
}

/** By their folder: `parent` itself, or the folder of a scenario in it. In the run's `own` folders, those of any scenario count. */
export function earlierCaptures(parent: string, own: ReadonlySet<string>): Map<string, string[]> {
  const found = new Map([parent, ...own].map((folder) => [folder, capturesIn(folder)]));
  for (const entry of entriesOf(parent)) {
    const folder = join(parent, entry.name);
    if (entry.isDirectory() && !own.has(folder))
      found.set(folder, capturesIn(folder, unnumbered(entry.name)));
  }
  return new Map([...found].filter(([, files]) => files.length > 0));
}
