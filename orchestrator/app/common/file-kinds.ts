// Recognizes a file by its name and content: a scenario, a topology, a plug-in, a report, or none of these.
import { statSync } from 'node:fs';
import { describeFileError } from '../../base/errors';
import { findKeys } from '../../input/keys';
import type { SourceLocation } from '../../input/source-location';
import { peekText, readStart, UnreadableFile } from '../../input/text';
import { parseYaml } from '../../input/yaml';

export type FileKind = 'topology' | 'scenario';
export type InputDescription = 'a scenario or topology' | 'a plug-in';

export const YAML_FILE = /\.ya?ml$/i;
export const JSON_FILE = /\.json$/i;
const MARKUP_FILE = /\.(xml|html?)$/i;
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

/** Returns undefined if the text is not JSON. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Decides whether a JSON file that was found in a folder should be read. Most JSON files belong to other programs, so
 * the file must have both keys of a wanted kind. `skipReason` is set if the file is skipped although the user may have
 * meant to include it.
 */
export function classifyJsonFile(
  file: string,
  wanted: readonly FileKind[],
): { isWanted: boolean; skipReason?: string } {
  let text: string;
  try {
    if (!statSync(file).isFile()) return { isWanted: false };
    text = peekText(file);
  } catch (error) {
    const reason = error instanceof UnreadableFile ? error.reason : describeFileError(error);
    return { isWanted: false, skipReason: `cannot read it: ${reason}` };
  }
  const { top, anywhere } = findKeys(text, [...ALL_KEYS, 'format', 'passed']);
  let skipReason: string | undefined;
  for (const kind of wanted) {
    const [one, other] = KEYS[kind];
    if (top.has(one) && top.has(other)) return { isWanted: true };
    if (!top.has(one) && !top.has(other)) continue;
    // A missing bracket puts the second key at the wrong depth. Read such a file, so that its syntax error is reported.
    if (anywhere.has(one) && anywhere.has(other) && parseJson(text) === undefined) return { isWanted: true };
    skipReason ??= `a ${kind} has both "${one}" and "${other}", and this has only "${top.has(one) ? one : other}"`;
  }
  // The JSON report of `explore` has a "topology" key too, and is skipped silently.
  return { isWanted: false, skipReason: top.has('format') && top.has('passed') ? undefined : skipReason };
}

/** Returns undefined unless it is a readable regular file. Reading a pipe would block, and would consume its content. */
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

/**
 * Says which kind of input the file seems to be, so that no output overwrites it. Returns undefined for any other file.
 * An input with mistakes in it is recognized too, and so is a YAML file name that does not exist yet.
 */
export function describeIfInput(file: string): InputDescription | undefined {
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

/**
 * Whether an input that could not be read might name this file, which is not a report. A router's configuration, or a file
 * for a program, can have any name, and a plug-in can import JSON.
 */
export function mayBeNamedByInput(file: string): boolean {
  if (!readIfRegular(file, () => statSync(file).size > 0) || MARKUP_FILE.test(file)) return false;
  if (!JSON_FILE.test(file)) return true;
  const value = parseJson(readIfRegular(file, peekText) ?? '');
  return value !== undefined && !Object.hasOwn(Object(value) as object, 'passed');
}
