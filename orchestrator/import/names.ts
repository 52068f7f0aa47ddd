// From free text to names that are valid, distinct and easy to type.
import { nameLike } from '../input/schema';

/** Two parts of this length, and the `_` between them, fit in a name. */
const HALF_A_NAME = 31;
/** Only this many characters are used, which is far more than a name can have. Normalizing a long run of accents takes quadratic time. */
const MAX_INPUT_LENGTH = 1000;

/** The Latin letters that Unicode does not take apart into a plain letter and an accent. */
const SPELLINGS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ł: 'l',
  ħ: 'h',
  ı: 'i',
};

const trimmed = (name: string): string => name.replace(/^-+|-+$/g, '');

/** `São Paulo` gives `sao-paulo`. Other scripts keep their letters. Empty if there is no letter or digit. */
export function slug(text: string): string {
  const plain = text
    .slice(0, MAX_INPUT_LENGTH)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/(?<=[a-z])\p{M}+|['’]/gu, '')
    .replace(/\P{ASCII}/gu, (letter) => SPELLINGS[letter] ?? letter);
  const words = plain.match(/[\p{L}\p{Nd}][\p{L}\p{M}\p{Nd}_]*/gu) ?? [];
  return trimmed(nameLike(words.join('-')));
}

/** The name of a net between these gateways. Long names are shortened evenly. */
export function joined(gateways: readonly string[]): string {
  const whole = gateways.join('_');
  if (nameLike(whole) === whole) return whole;
  return nameLike(gateways.map((name) => trimmed([...name].slice(0, HALF_A_NAME).join(''))).join('_'));
}

/** A set of unique names. A name that is taken gets `-2`, `-3` and so on. */
export class Names {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  take(stem: string, suffix = ''): string {
    const preferred = nameLike(stem, suffix);
    let [name, count] = [preferred, this.counts.get(preferred) ?? 1];
    while (this.taken.has(name)) name = nameLike(stem, `${suffix}-${++count}`);
    this.counts.set(preferred, count);
    this.taken.add(name);
    return name;
  }
}

/** Gives each item a unique name. The first item that prefers a name gets it, even if that name ends in `-2`. */
export function distinctlyNamed<T>(items: readonly T[], preferredName: (item: T) => string): [T, string][] {
  const preferences = items.map((item): [T, string] => [item, nameLike(preferredName(item))]);
  const available = new Set(preferences.map(([, preferred]) => preferred));
  const names = new Names(available);
  return preferences.map(([item, preferred]) => [
    item,
    available.delete(preferred) ? preferred : names.take(preferred),
  ]);
}
