// Presents a command's flags as if they were the keys of a step, so that one schema reads and checks both.
import { Source, SourceLocation, type Located } from './source-location';

/** Text, a list of words, or a flag's value by its key. */
export type FlagValue = string | readonly FlagValue[] | { readonly [key: string]: FlagValue | undefined };

/** The reverse of Commander's naming: the key `dontFragment` is the flag `--dont-fragment`. */
export const flagOfKey = (key: string): string =>
  `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** An offset here is an index into `labels`. Messages about keys are reworded to be about flags. */
class FlagSource extends Source {
  readonly labels: string[] = [];

  override report(offset: number, message: string): void {
    const reworded = message
      .replace(/^missing key "(\w+)"/, '--$1 is needed')
      .replace(/^unknown key "\w+".*/, `this flag does not go with "${this.file}"`);
    super.report(offset, reworded);
  }

  protected override where(offset: number): string {
    return this.labels[offset] ?? this.file;
  }
}

/** A problem is reported at its flag or, for the keys in `words` and anything else, at `command`. */
export function locationOfFlags(
  command: string,
  given: FlagValue,
  words: readonly string[] = [],
): SourceLocation {
  const source = new FlagSource(command);
  const locate = (value: FlagValue, label: string): Located => {
    const offset = source.labels.push(label) - 1;
    if (typeof value === 'string') return { value, offset };
    if (Array.isArray(value)) {
      const items = (value as readonly FlagValue[]).map((item) => locate(item, label));
      return { value: items.map((item) => item.value), offset, children: new Map(items.entries()) };
    }
    const entries = Object.entries(value).flatMap(([key, each]) =>
      each === undefined ? [] : [[key, locate(each, words.includes(key) ? label : flagOfKey(key))] as const],
    );
    return {
      value: new Map(entries.map(([key, each]) => [key, each.value])),
      offset,
      children: new Map(entries),
    };
  };
  return new SourceLocation(source, locate(given, command));
}
