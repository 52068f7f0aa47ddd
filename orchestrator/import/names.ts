// From free text to names that are valid, distinct and easy to type.
import { nameLike } from '../input/schema';

/** Two of these, and the `_` between them, fit in a name. */
const HALF_A_NAME = 31;
/** Far more than a name holds. Normalizing a long run of accents takes quadratic time. */
const MAX_CONSIDERED = 1000;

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
    .slice(0, MAX_CONSIDERED)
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

/** One name space. A name that is taken gets `-2`, `-3` and so on. */
export class Names {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  take(stem: string, suffix = ''): string {
    const wish = nameLike(stem, suffix);
    let [name, count] = [wish, this.counts.get(wish) ?? 1];
    while (this.taken.has(name)) name = nameLike(stem, `${suffix}-${++count}`);
    this.counts.set(wish, count);
    this.taken.add(name);
    return name;
  }
}

/** Pairs each item with a name of its own. The first to wish for a name gets it, even if that ends in `-2`. */
export function distinctlyNamed<T>(items: readonly T[], wishOf: (item: T) => string): [T, string][] {
  const wishes = items.map((item): [T, string] => [item, nameLike(wishOf(item))]);
  const open = new Set(wishes.map(([, wish]) => wish));
  const names = new Names(open);
  return wishes.map(([item, wish]) => [item, open.delete(wish) ? wish : names.take(wish)]);
}
