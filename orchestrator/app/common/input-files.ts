// Finds and reads the topologies and scenarios in the files and folders that the user has named.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describeFileError, InputError } from '../../base/errors';
import { printable } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { readYaml } from '../../input/yaml';
import { classifyJsonFile, JSON_FILE, kindOf, YAML_FILE, type FileKind } from './file-kinds';

/** Lists the YAML and JSON files below a folder. It follows symbolic links, but enters no folder twice. */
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
    return false; // The caller then reads the path as a file, and reports that error.
  }
}

/** Whether a file that was found in a folder should be read. */
function isWanted(file: string, wanted: readonly FileKind[], note?: (line: string) => void): boolean {
  if (YAML_FILE.test(file)) return true;
  // A caller that wants only topologies expects one. A JSON copy of it would make the folder ambiguous.
  if (!wanted.includes('scenario')) return false;
  const { isWanted, skipReason } = classifyJsonFile(file, wanted);
  if (skipReason !== undefined) note?.(printable(`${file}: skipped: ${skipReason}`));
  return isWanted;
}

/**
 * Calls `read` for each named file, and for the files of the `wanted` kinds in each named folder. A YAML file of
 * unknown kind is read as the first wanted kind, so that a file with a misspelled key is reported and not skipped.
 * `note` receives a line for each skipped JSON file that the user may have meant to include.
 *
 * Throws one InputError with the problems of all the files.
 */
export function readAll<T>(
  paths: readonly string[],
  wanted: readonly [FileKind, ...FileKind[]],
  read: (root: SourceLocation, kind: FileKind) => T,
  note?: (line: string) => void,
): T[] {
  const results: T[] = [];
  const problems = new Set<string>();
  for (const path of paths) {
    const isInFolder = isFolder(path);
    let found = 0;
    for (const file of isInFolder ? filesIn(path).filter((each) => isWanted(each, wanted, note)) : [path]) {
      try {
        const root = readYaml(file);
        const kind = kindOf(root) ?? wanted[0];
        if (kind !== 'compose' && wanted.includes(kind)) results.push(read(root, kind));
        else if (isInFolder) continue;
        else root.fail(`this is a ${kind} file, and a ${wanted.join(' or ')} is needed here`);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.add(error.message);
      }
      found++;
    }
    if (found === 0) problems.add(`${path}: this folder contains no ${wanted.join(' or ')}`);
  }
  if (problems.size > 0) throw new InputError([...problems].join('\n'));
  return results;
}
