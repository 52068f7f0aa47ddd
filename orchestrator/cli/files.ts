// From the paths on a command line to validated topologies and scenarios.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describeFileError, InputError } from '../base/errors';
import { printable } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import { readYaml } from '../input/yaml';
import { JSON_FILE, judgeJsonFile, kindOf, YAML_FILE, type FileKind } from './file-kinds';
import { note } from './io';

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
        return YAML_FILE.test(entry.name) || JSON_FILE.test(entry.name) ? [path] : [];
      });
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${folder}: cannot read it: ${describeFileError(error)}`);
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false; // Reading it as a file says what is wrong.
  }
}

/** Says so if it skips a file that may have been meant. */
function isWanted(file: string, wanted: readonly FileKind[]): boolean {
  if (YAML_FILE.test(file)) return true;
  // Where one topology is looked for, its copy in JSON would make the folder ambiguous.
  if (!wanted.includes('scenario')) return false;
  const { isWanted, doubt } = judgeJsonFile(file, wanted);
  if (doubt !== undefined) note(printable(`${file}: skipped: ${doubt}`));
  return isWanted;
}

/**
 * Reads each file, and the files of the `wanted` kinds in each folder. A YAML file of no known kind is read
 * as the first of them, so that a misspelt one is never passed over. Throws the problems of all together.
 */
export function readAll<T>(
  paths: readonly string[],
  wanted: readonly [FileKind, ...FileKind[]],
  read: (root: SourceLocation, kind: FileKind) => T,
): T[] {
  const results: T[] = [];
  const problems = new Set<string>();
  for (const path of paths) {
    const folder = isFolder(path);
    let found = 0;
    for (const file of folder ? filesIn(path).filter((each) => isWanted(each, wanted)) : [path]) {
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
