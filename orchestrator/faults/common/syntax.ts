// The two ways to write a fault's value: a map of keys, or a list of nodes.
import type { output, ZodObject, ZodType } from 'zod';
import { InputError } from '../../base/errors';
import { either, fields, listOf, name, NAME_PATTERN, readName, scalar } from '../../input/schema';
import { isProgramTarget, nodeOfTarget, programTarget } from '../../topology/common/program-target';
import type { FaultSyntax, KeyHelp } from './fault-kind';

export interface Key<Schema extends ZodType> extends KeyHelp {
  readonly schema: Schema;
  /** The value as a user writes it, or undefined to leave the key out. The default is `String`. */
  write?(this: void, value: NonNullable<output<Schema>>): string | undefined;
}

export function key<Schema extends ZodType>(
  schema: Schema,
  placeholder: string,
  help: string,
  write?: Key<Schema>['write'],
): Key<Schema> {
  return { schema, placeholder, help, write };
}

type Keys = Readonly<Record<string, Key<ZodType>>>;
type Shape<K extends Keys> = { [Name in keyof K]: K[Name]['schema'] };

/** Each key that has a value, with that value as a user writes it. */
export function writeKeys(keys: Keys, args: Readonly<Record<string, unknown>>): [string, string][] {
  return Object.entries(keys).flatMap(([keyName, { write = String }]): [string, string][] => {
    const value = args[keyName] ?? undefined;
    const text = value === undefined ? undefined : write(value);
    return text === undefined ? [] : [[keyName, text]];
  });
}

/** The syntax of a fault whose value is a map. `refusals` has error messages for keys that this fault does not accept. */
export function mapSyntax<K extends Keys>(
  keys: K,
  refusals?: Readonly<Record<string, string>>,
): FaultSyntax<output<ZodObject<Shape<K>>>> {
  const shape = Object.fromEntries(
    Object.entries(keys).map(([keyName, { schema, help }]) => [keyName, schema.describe(help)]),
  );
  return {
    schema: fields(shape as Shape<K>, refusals),
    keys,
    toYaml: (args) => Object.fromEntries(writeKeys(keys, args)),
  };
}

const oneOrMore = (item: ZodType<string>): ZodType<string[]> =>
  either('a node or a list of nodes', {
    text: item.transform((node) => [node]),
    list: listOf(item).refine((list) => list.length > 0, 'the list names no node'),
  });

export const nodeList = oneOrMore(name);

const nodeOrProgram = scalar(
  'a name',
  (text) => (isProgramTarget(text) ? programTarget(readName(nodeOfTarget(text))) : readName(text)),
  { kind: 'text', expected: 'a name', pattern: String.raw`${NAME_PATTERN}(?:\.program)?` },
);

/**
 * For the faults that act on whole nodes or on their programs, and for the steps that make those run again. Each of `nodes`
 * is a node's name, or `NAME.program`.
 */
export const NODES_SYNTAX: FaultSyntax<{ nodes: string[] }> = {
  schema: oneOrMore(nodeOrProgram).transform((nodes) => ({ nodes })),
  keys: {},
  readWords(words, command) {
    if (words.length === 0) throw new InputError(`${command}: name a node, as in "${command} g1"`);
    return words.flatMap((word) => word.split(','));
  },
  toYaml: ({ nodes }) => (nodes.length === 1 ? (nodes[0] ?? nodes) : nodes),
};
