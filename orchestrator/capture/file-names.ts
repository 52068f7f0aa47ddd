// Where `run --pcap` puts its files.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { nameLike } from '../input/schema';

/** File systems take 255 bytes, and a name of 63 letters may have 252. This leaves room for what is added. */
const MAX_STEM_BYTES = 230;
const KEPT_CHARACTERS = 50;

function stemOf(name: string): string {
  if (Buffer.byteLength(name) <= MAX_STEM_BYTES) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 10);
  return `${[...name].slice(0, KEPT_CHARACTERS).join('')}.${hash}`;
}

/** A later `attempt` is for a file system on which the name is another net's too. */
export const fileOf = (folder: string, net: string, attempt = 1): string =>
  join(folder, `${stemOf(net)}${attempt > 1 ? `.${attempt}` : ''}.pcapng`);

/** The folder of each scenario, by their names. A single one has `parent` to itself. */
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
