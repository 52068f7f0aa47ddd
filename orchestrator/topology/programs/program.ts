// The keys of a Linux host or a real router that describe its program.
import { BadText, either, listOf, name, named, scalar } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { commandWords, word, type EntryOf } from '../common/fields';
import type { Program } from '../common/topology';
import { FILES, readFiles } from './files';
import { READY } from './ready';

const MAX_SETUP_COMMANDS = 100;

export const PROGRAM_KEYS = {
  image: scalar('the name of an image, such as redis:7', (text) => {
    if (!/^[a-z0-9][\w.:/@-]{0,254}$/i.test(text)) throw new BadText();
    return text;
  })
    .optional()
    .describe("A container of this image runs on the node's kernel."),
  command: commandWords
    .optional()
    .describe('What that container runs: a list of words, or one line for sh -c.'),
  env: named(word).optional().describe('The environment variables of that container.'),
  files: FILES.optional().describe(
    'Maps a path in that container to a local file or folder, of which the container gets its own copy.',
  ),
  setup: either('a command line, or a list of commands', {
    text: commandWords.transform((command) => [command]),
    list: listOf(commandWords).refine(
      (commands) => commands.length <= MAX_SETUP_COMMANDS,
      `these are more than ${MAX_SETUP_COMMANDS} commands; put them in a script, and bring it in with "files"`,
    ),
  })
    .optional()
    .describe('A command, or a list of commands, to run once in that container before "command".'),
  ready: READY.optional().describe(
    'A command that has to pass before the first step, and before a start of the program is done.',
  ),
  after: either('a host, or a list of hosts', { text: name.transform((host) => [host]), list: listOf(name) })
    .optional()
    .describe('The nodes whose programs have to be ready before this program starts.'),
};
type ProgramEntry = EntryOf<typeof PROGRAM_KEYS>;

const writtenKeys = (entry: ProgramEntry): string[] =>
  (Object.keys(PROGRAM_KEYS) as (keyof ProgramEntry)[]).filter((key) => entry[key] !== undefined);

export const hasProgramKey = (entry: ProgramEntry): boolean => writtenKeys(entry).length > 0;

const unlessEmpty = <T>(list: T[] | undefined): T[] | undefined => (list?.length ? list : undefined);

/** Undefined if the node has no program. `location` is the node's. */
export function readProgram(entry: ProgramEntry, location: SourceLocation): Program | undefined {
  if (entry.image === undefined && entry.command === undefined) {
    for (const key of writtenKeys(entry)) {
      const remedy =
        key === 'env' ? '' : '; for a host that only runs "exec" steps, add "command: sleep infinity"';
      location.at(key).key.report(`"${key}" needs an "image" or a "command"${remedy}`);
    }
    return undefined;
  }
  return readProgramSettings(entry, location);
}

/** For a node whose program needs neither `image` nor `command`. Undefined if it has none of the keys. */
export function readProgramSettings(entry: ProgramEntry, location: SourceLocation): Program | undefined {
  if (!hasProgramKey(entry)) return undefined;
  const { image, command, env, files, setup, ready, after } = entry;
  return {
    image,
    command,
    env: env ?? new Map(),
    files: unlessEmpty(files && readFiles(files, location.at('files'))),
    setup: unlessEmpty(setup),
    ready,
    after: unlessEmpty(after),
  };
}
