// Writes a plan as a scenario file. The file includes its topology, so it needs no other file except plug-ins.
import { isAbsolute, relative, resolve } from 'node:path';
import { Document, isCollection, isMap, visit } from 'yaml';
import { STATIC } from '../../node/protocols';
import { faultToYaml, isFault } from '../faults/registry';
import { formatExactDuration } from '../input/quantity';
import type { Value } from '../input/source-location';
import type { Expectation } from '../scenario/expectations';
import type { Action } from '../scenario/steps';
import { isPluginPath, OWN_ROUTER, type RoutingOverride } from '../topology/protocols/choice';
import { asOwnGateways } from '../topology/routing/as-own-gateways';
import type { PlannedStep } from './plan';

type Entries = ReadonlyMap<string, Value>;
const entriesOf = (value: Value | undefined): Entries =>
  value instanceof Map ? (value as Entries) : new Map();

/** The topology as the user wrote it. */
export interface WrittenTopology {
  readonly value: Value;
  readonly name: string;
  /** The folder to which the paths of its plug-ins, `config` and `files` are relative. */
  readonly folder: string;
  /** What `--protocol` and `--router` chose. */
  readonly override: RoutingOverride | undefined;
}

export interface ScenarioDraft {
  readonly name: string;
  readonly comment: readonly string[];
  readonly topology: WrittenTopology;
  readonly seed: number;
  readonly steps: readonly PlannedStep[];
  /** The user's own steps, as they wrote them. */
  readonly userSteps: readonly Value[];
}

/** `folder` is where the file will be written. The paths of plug-ins are made relative to it. */
export function scenarioText(
  { name, comment, topology, seed, steps, userSteps }: ScenarioDraft,
  folder: string,
): string {
  // The failsafe schema treats every scalar as text, as catenet's YAML reader does. So 128.10 and 010 are written
  // unchanged.
  const document = new Document(undefined, { schema: 'failsafe', aliasDuplicateObjects: false });
  document.contents = document.createNode({
    name,
    topology: inlineTopology(topology, folder),
    seed: String(seed),
    steps: steps.map((step) => (step.check === 'expect' ? userSteps[step.line - 1] : stepToYaml(step))),
  });
  // Use flow style for the inner collections, so that each net, node and step takes one line.
  visit(document, {
    Collection(_, node, path) {
      const depth = path.filter((each) => isCollection(each)).length;
      const containsMaps = isMap(node) && node.items.some(({ value }) => isMap(value));
      node.flow = depth > 2 || (depth === 2 && !containsMaps && path[1] !== undefined && isMap(path.at(-2)));
    },
  });
  document.commentBefore = comment
    .map((line) => ` ${line.replace(/[\p{Cc}\u2028\u2029]/gu, ' ')}`)
    .join('\n');
  return document.toString({ lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true });
}

/**
 * The topology as the value of a scenario's `topology` key, for a file in `folder`. If the folder is not known,
 * as for a download, the paths of plug-ins, `config` and `files` are absolute.
 */
export function inlineTopology(
  { value, name, folder: from, override }: WrittenTopology,
  folder: string | undefined,
): Entries {
  const pathTo = (file: string): string => {
    if (folder === undefined) return file;
    const path = relative(resolve(folder), file).replaceAll('\\', '/');
    return isAbsolute(path) || path.startsWith('../') ? path : `./${path}`;
  };
  const chosen =
    override?.protocol && (override.plugin ? pathTo(resolve(override.protocol)) : override.protocol);
  /** A gateway's entry, or the defaults, with `--protocol` applied and a plug-in's path adjusted. */
  const withProtocol = (entry: Value | undefined, fallback?: string): Entries => {
    const written = entriesOf(entry).get('protocol');
    const protocol = typeof written === 'string' ? written.trim() : fallback;
    if (protocol === undefined || protocol === STATIC) return entriesOf(entry);
    return new Map([
      ...entriesOf(entry),
      ['protocol', chosen ?? (isPluginPath(protocol) ? pathTo(resolve(from, protocol)) : protocol)],
    ]);
  };
  const withFiles = (entry: Value): Value => {
    const files = [...entriesOf(entriesOf(entry).get('files'))].map(([target, local]): [string, Value] => [
      target,
      typeof local === 'string' ? pathTo(resolve(from, local.trim())) : local,
    ]);
    const config = entriesOf(entry).get('config');
    const paths = new Map<string, Value>(files.length > 0 ? [['files', new Map(files)]] : []);
    if (typeof config === 'string') paths.set('config', pathTo(resolve(from, config.trim())));
    return paths.size === 0 ? entry : new Map([...entriesOf(entry), ...paths]);
  };
  const root = override?.router === OWN_ROUTER ? asOwnGateways(entriesOf(value)) : entriesOf(value);
  const hosts = new Map([...entriesOf(root.get('hosts'))].map(([host, entry]) => [host, withFiles(entry)]));
  const defaults = withProtocol(root.get('defaults'), chosen);
  const gateways = new Map(
    [...entriesOf(root.get('gateways'))].map(([gateway, entry]) => [gateway, withProtocol(withFiles(entry))]),
  );
  const first: [string, Value][] =
    defaults.size > 0
      ? [
          ['name', name],
          ['defaults', defaults],
        ]
      : [['name', name]];
  // A Map orders a key by its first entry and takes the value from its last, so `first` appears twice.
  return new Map([
    ...first,
    ...root,
    ...first,
    ['gateways', gateways],
    ...(hosts.size > 0 ? [['hosts', hosts] as const] : []),
  ]);
}

const duration = (ms: number | undefined): string | undefined =>
  ms === undefined ? undefined : formatExactDuration(ms);

function stepToYaml({ action, name, forMs, withinMs, staysMs }: PlannedStep): unknown {
  return {
    ...actionToYaml(action),
    as: name,
    for: duration(forMs),
    within: duration(withinMs),
    stays: duration(staysMs),
  };
}

/** Handles only the steps that `stepsOfPlan` creates. */
function actionToYaml(action: Action): Record<string, unknown> {
  if (isFault(action) || action.kind === 'restart') return faultToYaml(action);
  if (action.kind === 'wait') return { wait: duration(action.ms) };
  if (action.kind === 'expect') return { expect: invariantToYaml(action.expectation) };
  if (action.kind !== 'send') throw new Error(`a plan cannot have a "${action.kind}" step`);
  const { from, to, interval, size, ttl } = action;
  return { send: { from, to, interval: duration(interval), size: String(size), ttl: String(ttl) } };
}

const invariantToYaml = (expectation: Expectation): unknown => ({
  [expectation.kind]: 'excuse' in expectation && expectation.excuse ? { excuse: expectation.excuse } : 'true',
});
