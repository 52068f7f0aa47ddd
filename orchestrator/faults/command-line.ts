// Reads the arguments of `catenet fault` with the same schemas that read a scenario's steps.
import { InputError } from '../base/errors';
import { noSuch, quote } from '../base/wording';
import { locationOfFlags } from '../input/flags';
import type { SourceLocation } from '../input/source-location';
import type { FaultSyntax, KeyHelp } from './common/fault-kind';
import { NODES_SYNTAX } from './common/syntax';
import { FAULT_NAMES, FAULTS, RESTORE_STEPS, type Fault, type RestoreStep } from './registry';

const SYNTAXES = new Map<string, FaultSyntax<object>>([
  ...Object.entries(FAULTS),
  ...RESTORE_STEPS.map((kind) => [kind, NODES_SYNTAX] as const),
]);

/** One flag for each key that any fault has. Its help names the kinds that take it, and what it means for them. */
export function faultFlags(): Map<string, KeyHelp> {
  const uses = FAULT_NAMES.flatMap((kind) =>
    Object.entries(FAULTS[kind].keys).map(([flag, { help, placeholder }]) => ({
      kind,
      flag,
      help,
      placeholder,
    })),
  );
  return new Map(
    uses.map(({ flag, placeholder }) => {
      const kindsByHelp = new Map<string, string[]>();
      for (const { kind, help } of uses.filter((use) => use.flag === flag))
        kindsByHelp.set(help, [...(kindsByHelp.get(help) ?? []), kind]);
      const lines = [...kindsByHelp].map(([help, kinds]) => `${kinds.join(', ')}: ${help}`);
      return [flag, { placeholder, help: lines.join('\n') }];
    }),
  );
}

/**
 * Reads `catenet fault KIND WORDS... --FLAGS...`. The step has not been checked against a topology yet; `location` is
 * where such a check reports its problems.
 */
export function readFaultArguments(
  kind: string,
  words: readonly string[],
  flags: Readonly<Record<string, string | undefined>>,
): { step: Fault | RestoreStep; location: SourceLocation } {
  const syntax = SYNTAXES.get(kind);
  if (syntax === undefined) throw new InputError(noSuch('fault', kind, SYNTAXES.keys()));
  const command = `fault ${kind}`;
  const firstFlag = Object.keys(flags).find((flag) => flags[flag] !== undefined);
  if (syntax.readWords && firstFlag !== undefined)
    throw new InputError(`--${firstFlag}: this flag does not go with "${command}"`);
  if (!syntax.readWords && words[0] !== undefined)
    throw new InputError(
      `${command}: ${quote(words[0])} needs a flag, as in "${command} --node g1 --net north"`,
    );
  const location = locationOfFlags(command, syntax.readWords?.(words, command) ?? flags);
  return { step: { kind, ...location.require(syntax.schema) } as Fault | RestoreStep, location };
}
