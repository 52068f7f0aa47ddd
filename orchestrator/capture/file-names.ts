// Where `run --pcap` puts its files.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { nameLike } from '../input/schema';

/** File systems allow 255 bytes, and a name of 63 letters can have 252. This limit leaves room for the suffixes. */
const MAX_STEM_BYTES = 230;
const KEPT_CHARACTERS = 50;

/** A name that is too long is shortened, and gets a hash so that it stays unique. */
function stemOf(name: string): string {
  if (Buffer.byteLength(name) <= MAX_STEM_BYTES) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 10);
  return `${[...name].slice(0, KEPT_CHARACTERS).join('')}.${hash}`;
}

/** `attempt` is above 1 if the file system treats the name as equal to another net's, for example by ignoring case. */
export const fileOf = (folder: string, net: string, attempt = 1): string =>
  join(folder, `${stemOf(net)}${attempt > 1 ? `.${attempt}` : ''}.pcapng`);

/** Returns a folder for each scenario name. A single scenario uses `parent` itself. */
export function foldersOf(parent: string, scenarios: readonly string[]): string[] {
  if (scenarios.length === 1) return [parent];
  const uses = new Map<string, number>();
  return scenarios.map((name) => {
    const stem = stemOf(nameLike(name) || '-');
    const use = (uses.get(stem.toLowerCase()) ?? 0) + 1;
    uses.set(stem.toLowerCase(), use);
    return join(parent, use > 1 ? `${stem}.${use}` : stem);
  });
}
