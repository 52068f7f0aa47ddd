// Finds the keys of a JSON or YAML text that may be broken, cut short or very long.

export interface Keys {
  /** The keys that are inside at most one pair of brackets. */
  readonly top: ReadonlySet<string>;
  readonly anywhere: ReadonlySet<string>;
}

/** Finds the `wanted` words that are followed by a colon. A string ends with its line, so a missing quote affects only that line. */
export function findKeys(text: string, wanted: readonly string[]): Keys {
  const keys = { top: new Set<string>(), anywhere: new Set<string>() };
  if (!wanted.some((key) => text.includes(key))) return keys;
  const tokens = new RegExp(String.raw`(?<![\w-])(["']?)(${wanted.join('|')})\1\s*:|\\.|["{}[\]\n]`, 'g');
  let depth = 0;
  let inString = false;
  for (let match; (match = tokens.exec(text));) {
    const [token, , key] = match;
    if (inString) {
      inString = !token.startsWith('"') && token !== '\n';
      tokens.lastIndex = key === undefined ? tokens.lastIndex : match.index + 1;
    } else if (key !== undefined) {
      keys.anywhere.add(key);
      if (depth <= 1) keys.top.add(key);
    } else if (token === '"') inString = true;
    else if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') depth--;
  }
  return keys;
}
