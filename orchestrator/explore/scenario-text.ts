// A plan as the text of a scenario file that needs nothing beside it but its plug-ins.
import { isAbsolute, relative, resolve } from 'node:path';
import { Document, isCollection, isMap, visit } from 'yaml';
import { STATIC } from '../../node/protocols';
import { formatExactDuration } from '../input/quantity';
import type { Value } from '../input/source-location';
import type { Action, Expectation } from '../scenario/schema';
import type { ProtocolChoice } from '../topology/protocols';
import { isPluginPath } from '../topology/schema';
import type { PlannedStep } from './plan';

type Entries = ReadonlyMap<string, Value>;
const entriesOf = (value: Value | undefined): Entries =>
  value instanceof Map ? (value as Entries) : new Map();

/** The topology as the user wrote it. */
export interface WrittenTopology {
  readonly value: Value;
  readonly name: string;
  /** What its plug-ins' paths start from. */
  readonly folder: string;
  readonly override: ProtocolChoice | undefined;
}

export interface Draft {
  readonly name: string;
  readonly comment: readonly string[];
  readonly topology: WrittenTopology;
  readonly seed: number;
  readonly steps: readonly PlannedStep[];
  /** The user's own steps, as they wrote them. */
  readonly own: readonly Value[];
}

/** For a file in `folder`. */
export function scenarioText({ name, comment, topology, seed, steps, own }: Draft, folder: string): string {
  // Every scalar is text here, as it is to the reader: 128.10 and 010 stay what they were.
  const document = new Document(undefined, { schema: 'failsafe', aliasDuplicateObjects: false });
  document.contents = document.createNode({
    name,
    topology: inlined(topology, folder),
    seed: String(seed),
    steps: steps.map((step) => (step.check === 'expect' ? own[step.line - 1] : writtenStep(step))),
  });
  // A line for each net, node and step.
  visit(document, {
    Collection(_, node, path) {
      const depth = path.filter((each) => isCollection(each)).length;
      const holdsMaps = isMap(node) && node.items.some(({ value }) => isMap(value));
      node.flow = depth > 2 || (depth === 2 && !holdsMaps && path[1] !== undefined && isMap(path.at(-2)));
    },
  });
  document.commentBefore = comment
    .map((line) => ` ${line.replace(/[\p{Cc}\u2028\u2029]/gu, ' ')}`)
    .join('\n');
  return document.toString({ lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true });
}

/** With no `folder`, as for a download, a plug-in's path is absolute. */
export function inlined(
  { value, name, folder: from, override }: WrittenTopology,
  folder: string | undefined,
): Entries {
  const pathTo = (file: string): string => {
    if (folder === undefined) return file;
    const path = relative(resolve(folder), file).replaceAll('\\', '/');
    return isAbsolute(path) || path.startsWith('../') ? path : `./${path}`;
  };
  const chosen = override && (override.plugin ? pathTo(resolve(override.protocol)) : override.protocol);
  const moved = (entry: Value | undefined, otherwise?: string): Entries => {
    const written = entriesOf(entry).get('protocol');
    const own = typeof written === 'string' ? written.trim() : otherwise;
    if (own === undefined || own === STATIC) return entriesOf(entry);
    return new Map([
      ...entriesOf(entry),
      ['protocol', chosen ?? (isPluginPath(own) ? pathTo(resolve(from, own)) : own)],
    ]);
  };
  const root = entriesOf(value);
  const defaults = moved(root.get('defaults'), chosen);
  const gateways = new Map(
    [...entriesOf(root.get('gateways'))].map(([gateway, entry]) => [gateway, moved(entry)]),
  );
  const first: [string, Value][] =
    defaults.size > 0
      ? [
          ['name', name],
          ['defaults', defaults],
        ]
      : [['name', name]];
  return new Map([...first, ...root, ...first, ['gateways', gateways]]);
}

const duration = (ms: number | undefined): string | undefined =>
  ms === undefined ? undefined : formatExactDuration(ms);
const percent = (value: number | undefined): string | undefined =>
  value === undefined ? undefined : `${value}%`;

function writtenStep({ action, name, forMs, withinMs, staysMs }: PlannedStep): unknown {
  return {
    [action.kind]: writtenAction(action),
    as: name,
    for: duration(forMs),
    within: duration(withinMs),
    stays: duration(staysMs),
  };
}

/** Of the steps that a plan can have. */
function writtenAction(action: Action): unknown {
  if ('nodes' in action) return action.nodes.length === 1 ? action.nodes[0] : action.nodes;
  switch (action.kind) {
    case 'wait':
      return duration(action.ms);
    case 'down':
      return { node: action.node, net: action.net };
    case 'cut':
    case 'flap': {
      const { node, peer, net, direction } = action;
      const phases = action.kind === 'flap' ? { down: duration(action.down), up: duration(action.up) } : {};
      return { node, peer, net, direction: direction === 'both' ? undefined : direction, ...phases };
    }
    case 'impair': {
      const { node, net, loss, duplicate, delay, jitter } = action;
      return {
        node,
        net,
        loss: percent(loss),
        duplicate: percent(duplicate),
        delay: duration(delay),
        jitter: duration(jitter),
      };
    }
    case 'partition':
      return action.groups;
    case 'send': {
      const { from, to, interval, size, ttl } = action;
      return { from, to, interval: duration(interval), size: String(size), ttl: String(ttl) };
    }
    case 'expect':
      return writtenExpectation(action.expectation);
    default:
      throw new Error(`a plan has no "${action.kind}"`);
  }
}

const writtenExpectation = (expectation: Expectation): unknown => ({
  [expectation.kind]: 'excuse' in expectation && expectation.excuse ? { excuse: expectation.excuse } : 'true',
});
