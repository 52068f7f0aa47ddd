// Tells from a file's name and content what it is: a scenario, a topology, a plug-in, a report, or none of these.
import { existsSync, statSync } from 'node:fs';
import { describeFileError } from '../base/errors';
import { findKeys } from '../input/keys';
import type { SourceLocation } from '../input/source-location';
import { peekText, readStart, UnreadableFile } from '../input/text';
import { parseYaml } from '../input/yaml';

export type FileKind = 'topology' | 'scenario';
export type InputLikeness = 'a scenario or topology' | 'a plug-in';

export const YAML_FILE = /\.ya?ml$/i;
export const JSON_FILE = /\.json$/i;
const SOURCE_FILE = /\.([cm]?[jt]s|[jt]sx)$/i;
const DEFAULT_EXPORT = /^\s*(export\s+default\b|module\.exports\s*=)/m;

const KEYS = { scenario: ['topology', 'steps'], topology: ['gateways', 'nets'] } as const;
const ALL_KEYS = [...KEYS.scenario, ...KEYS.topology];

/** How the JSON, JUnit and HTML reports begin. */
const REPORT_START =
  /^(\{\s*"format": ?1,\s*"passed"|<\?xml[^>]*>\s*<testsuites|<!doctype html>[^]*content="default-src 'none')/;
const REPORT_START_BYTES = 256;

export function kindOf(root: SourceLocation): FileKind | 'compose' | undefined {
  if (KEYS.scenario.some((key) => root.has(key))) return 'scenario';
  if (KEYS.topology.some((key) => root.has(key))) return 'topology';
  return root.has('services') ? 'compose' : undefined;
}

/** Undefined if it is not JSON. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Whether a JSON file found in a folder is to be read. Most are other programs', so it needs both keys of a wanted kind.
 * `doubt` is given for one that is skipped, but may have been meant.
 */
export function judgeJsonFile(
  file: string,
  wanted: readonly FileKind[],
): { isWanted: boolean; doubt?: string } {
  let text: string;
  try {
    if (!statSync(file).isFile()) return { isWanted: false };
    text = peekText(file);
  } catch (error) {
    const trouble = error instanceof UnreadableFile ? error.trouble : describeFileError(error);
    return { isWanted: false, doubt: `cannot read it: ${trouble}` };
  }
  const { top, anywhere } = findKeys(text, [...ALL_KEYS, 'format', 'passed']);
  let doubt: string | undefined;
  for (const kind of wanted) {
    const [one, other] = KEYS[kind];
    if (top.has(one) && top.has(other)) return { isWanted: true };
    if (!top.has(one) && !top.has(other)) continue;
    // A bracket that is missing puts the second key at the wrong depth.
    if (anywhere.has(one) && anywhere.has(other) && parseJson(text) === undefined) return { isWanted: true };
    doubt ??= `a ${kind} has both "${one}" and "${other}", and this has only "${top.has(one) ? one : other}"`;
  }
  // The report of `explore` names its topology.
  return { isWanted: false, doubt: top.has('format') && top.has('passed') ? undefined : doubt };
}

/** Undefined for anything but a regular file that can be read: reading a pipe would wait, and take its content. */
function readIfRegular<T>(file: string, read: (file: string) => T): T | undefined {
  try {
    return statSync(file).isFile() ? read(file) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether it is a report that catenet has written. */
export function isReport(file: string): boolean {
  return REPORT_START.test(readIfRegular(file, () => readStart(file, REPORT_START_BYTES).toString()) ?? '');
}

/** What users write that a file is, or by its name would be. One with mistakes in it counts too. */
export function inputLikenessOf(file: string): InputLikeness | undefined {
  if (YAML_FILE.test(file)) return 'a scenario or topology';
  const text = isReport(file) ? undefined : readIfRegular(file, peekText);
  if (text === undefined) return undefined;
  if (SOURCE_FILE.test(file)) return 'a plug-in';
  if (text.trimStart().startsWith('<')) return undefined;
  if (DEFAULT_EXPORT.test(text)) return 'a plug-in';
  try {
    return kindOf(parseYaml(text, file)) && 'a scenario or topology';
  } catch {
    return findKeys(text, ALL_KEYS).top.size > 0 ? 'a scenario or topology' : undefined;
  }
}

/** Whether a plug-in could import it as data: it is text, or JSON that has no verdict. */
export function mayBeImported(file: string): boolean {
  if (/\.txt$/i.test(file)) return existsSync(file);
  const value = JSON_FILE.test(file) ? parseJson(readIfRegular(file, peekText) ?? '') : undefined;
  return value !== undefined && !Object.hasOwn(Object(value) as object, 'passed');
}
