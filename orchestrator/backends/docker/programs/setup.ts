// A host's `setup` commands. A script runs them in the program's container, and then becomes the image's entry point.
// So their output is in the program's log, and the program never runs before them, whoever starts the container.
import { shellWord } from '../../../base/shell';
import { OWN_FOLDER } from '../../../topology/programs/files';
import type { ContainerFiles } from './archive';

const SCRIPT = `${OWN_FOLDER}/setup`;
/** A container keeps its files when it is started again, so this file makes the commands run only once. */
const DONE = `${OWN_FOLDER}/setup-done`;

export const SETUP_ENTRY_POINT = ['sh', SCRIPT];

/** The script's arguments are the program's entry point and command. The script needs nothing but a POSIX shell. */
export function setupScript(commands: readonly (readonly string[])[], doneFile = DONE): string {
  const run = commands.map((words, index) => {
    const failed = `echo "catenet: setup command ${index + 1} of ${commands.length} exited with code $code" >&2`;
    return `  (exec ${words.map(shellWord).join(' ')}) || { code=$?; ${failed}; exit $code; }`;
  });
  const done = shellWord(doneFile);
  return [`if [ ! -e ${done} ]; then`, ...run, `  : >${done}`, 'fi', 'exec "$@"', ''].join('\n');
}

export function installSetup(
  container: ContainerFiles,
  commands: readonly (readonly string[])[],
): Promise<void> {
  return container.write('/', 'the "setup" commands', (archive) => {
    // The image's user, whoever that is, has to create a file here.
    archive.entry({ name: OWN_FOLDER.slice(1), type: 'directory', mode: 0o777 });
    archive.entry({ name: SCRIPT.slice(1), mode: 0o644 }, setupScript(commands));
  });
}

export const isSetupDone = async (container: ContainerFiles): Promise<boolean> =>
  (await container.stat(DONE)) !== undefined;
