// From the paths on a command line to validated topologies and scenarios.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileTrouble, InputError } from '../errors';
import type { Place } from '../input/place';
import { readText } from '../input/text';
import { parseYaml, readYaml } from '../input/yaml';

export type FileKind = 'topology' | 'scenario';

const YAML_FILE = /\.ya?ml$/i;

function kindOf(root: Place): FileKind | 'compose' | undefined {
  if (root.has('steps') || root.has('topology')) return 'scenario';
  if (root.has('gateways') || root.has('nets')) return 'topology';
  return root.has('services') ? 'compose' : undefined;
}

/** Follows links, and enters no folder twice. */
function filesIn(folder: string, entered = new Set<string>()): string[] {
  try {
    if (entered.has(realpathSync(folder))) return [];
    entered.add(realpathSync(folder));
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        if (isFolder(path)) return filesIn(path, entered);
        return YAML_FILE.test(entry.name) ? [path] : [];
      });
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${folder}: cannot read it: ${fileTrouble(error)}`);
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false; // Reading it as a file says what is wrong.
  }
}

/**
 * Reads each file, and the YAML files of the `wanted` kinds in each folder. A file of no known kind is read
 * as the first of them, so that a misspelt one is never passed over. Throws the problems of all together.
 */
export function readAll<T>(
  paths: readonly string[],
  wanted: readonly [FileKind, ...FileKind[]],
  read: (root: Place, kind: FileKind) => T,
): T[] {
  const results: T[] = [];
  const problems = new Set<string>();
  for (const path of paths) {
    const folder = isFolder(path);
    let found = 0;
    for (const file of folder ? filesIn(path) : [path]) {
      try {
        const root = readYaml(file);
        const kind = kindOf(root) ?? wanted[0];
        if (kind !== 'compose' && wanted.includes(kind)) results.push(read(root, kind));
        else if (folder) continue;
        else root.fail(`this is a ${kind} file, and a ${wanted.join(' or ')} is needed here`);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.add(error.message);
      }
      found++;
    }
    if (found === 0) problems.add(`${path}: this folder holds no ${wanted.join(' or ')}`);
  }
  if (problems.size > 0) throw new InputError([...problems].join('\n'));
  return results;
}

/** Each run finds the last one's report in its way, and reading a long one as YAML takes seconds. */
function isJsonReport(text: string): boolean {
  try {
    return Object.keys(JSON.parse(text) as object).join() === 'format,passed,scenarios';
  } catch {
    return false;
  }
}

/** Whether a file is, or by its name would be, one that users write. */
export function looksLikeInput(file: string): boolean {
  if (YAML_FILE.test(file)) return true;
  try {
    if (!statSync(file).isFile()) return false;
    const text = readText(file);
    return !isJsonReport(text) && kindOf(parseYaml(text, file)) !== undefined;
  } catch {
    return false; // It does not exist, or is nothing that could be run.
  }
}
