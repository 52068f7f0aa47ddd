// The engines that a user names, for a lab that spans machines.
import { InputError } from '../../base/errors';
import { quote } from '../../base/wording';

/** `--engines` sets it, so that a process in the background finds them too. */
export const ENGINES_VARIABLE = 'CATENET_ENGINES';

const CONTEXT = /^[a-z0-9][\w.+-]*$/i;
const ENGINE_URL = /^(unix:\/\/\/|(tcp|ssh|npipe):\/\/)\S+$/;

/** `place` is the flag or the variable that the text came from. */
export function readEngines(text: string, place: string): string[] {
  const names = text.split(',').map((name) => name.trim());
  for (const [index, name] of names.entries()) {
    // The names go into labels, which anyone can list.
    if (/\/\/[^/@]*:[^/@]*@/.test(name))
      throw new InputError(`${place}: a URL may not hold a password; use a key`);
    if (!CONTEXT.test(name) && !ENGINE_URL.test(name)) {
      const expected =
        "a Docker context's name, or a URL such as unix:///var/run/docker.sock or ssh://me@host";
      throw new InputError(`${place}: ${quote(name)} is no engine: expected ${expected}`);
    }
    if (names.indexOf(name) < index) throw new InputError(`${place}: ${quote(name)} is named twice`);
  }
  return names;
}

/** Undefined if the user has named none. */
export function namedEngines(): string[] | undefined {
  const text = process.env[ENGINES_VARIABLE];
  return text ? readEngines(text, ENGINES_VARIABLE) : undefined;
}
