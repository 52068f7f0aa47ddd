// Every backend gives a node's log the same name. The Docker backend also uses these names for its containers.
import { createHash } from 'node:crypto';

/** Returns the name itself if it is safe for a file and for Docker. Otherwise it returns the safe characters and a hash. */
export function safeName(name: string): string {
  if (/^[a-z0-9][\w-]*$/i.test(name)) return name;
  const hash = createHash('sha256').update(name).digest().toString('hex', 0, 5);
  return `${name.normalize('NFD').replace(/[^a-z0-9]/gi, '') || 'x'}.${hash}`;
}

/** The name of a node's log. It is never `monitor` or `redis`, which are the names of the lab's own logs. */
export const nodeLogName = (node: string): string =>
  ['monitor', 'redis'].includes(node) ? `${node}.node` : safeName(node);
