// Reads the list of Docker engines for a lab that spans several machines.
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';

/** The default of `--engines`. */
const ENGINES_VARIABLE = 'CATENET_ENGINES';

const CONTEXT = /^[a-z0-9][\w.+-]*$/i;
const ENGINE_URL = /^(unix:\/\/\/|(tcp|ssh|npipe):\/\/)\S+$/;

/** `source` is the flag or the variable that the text came from, for error messages. */
export function readEngines(text: string, source: string): string[] {
  const names = text.split(',').map((name) => name.trim());
  for (const [index, name] of names.entries()) {
    // The names are stored in labels, which anyone can list.
    if (/\/\/[^/@]*:[^/@]*@/.test(name))
      throw new InputError(`${source}: a URL must not contain a password; use a key`);
    if (!CONTEXT.test(name) && !ENGINE_URL.test(name)) {
      const expected =
        "a Docker context's name, or a URL such as unix:///var/run/docker.sock or ssh://me@host";
      throw new InputError(`${source}: ${quote(name)} is not an engine: expected ${expected}`);
    }
    if (names.indexOf(name) < index) throw new InputError(`${source}: ${quote(name)} is named twice`);
  }
  return names;
}

/** The engines in CATENET_ENGINES. Undefined if the variable is not set. */
export function namedEngines(): string[] | undefined {
  const text = process.env[ENGINES_VARIABLE];
  return text ? readEngines(text, ENGINES_VARIABLE) : undefined;
}
