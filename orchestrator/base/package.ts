import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A file of this package, wherever it is installed. */
export const packageFile = (path: string): string =>
  join(dirname(require.resolve('catenet/package.json')), path);

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string }).version;
}
