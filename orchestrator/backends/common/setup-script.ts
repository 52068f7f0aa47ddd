// A node's `setup` commands. A script runs them where the program will run, and then becomes the program. So their output
// is in the program's log, and the program never runs before them, whoever starts it.
import { shellWord } from '../../base/shell';
import { isRealRouter, type TopologyNode } from '../../topology/common/topology';
import { OWN_FOLDER } from '../../topology/programs/files';

export const SETUP_SCRIPT = `${OWN_FOLDER}/setup`;
/** A program keeps its files when it is started again, so the commands do not run while this file exists and is empty. */
export const SETUP_DONE = `${OWN_FOLDER}/setup-done`;
/** Written to SETUP_DONE, this makes them run again. An engine can write a file in a stopped container, but not remove one. */
export const SETUP_OUTDATED = 'the kernel is new\n';

/** A router's `setup` configures its kernel. A host's may create data, which has to outlive a crash. */
export const setsUpEachKernel = (node: TopologyNode): boolean =>
  isRealRouter(node) && node.program?.setup !== undefined;

export const SETUP_ENTRY_POINT = ['sh', SETUP_SCRIPT];

/** The script's arguments are the program's entry point and command. The script needs nothing but a POSIX shell. */
export function setupScript(commands: readonly (readonly string[])[], doneFile = SETUP_DONE): string {
  const run = commands.map((words, index) => {
    const failed = `echo "catenet: setup command ${index + 1} of ${commands.length} exited with code $code" >&2`;
    return `  (exec ${words.map(shellWord).join(' ')}) || { code=$?; ${failed}; exit $code; }`;
  });
  const done = shellWord(doneFile);
  return [`if [ ! -e ${done} ] || [ -s ${done} ]; then`, ...run, `  : >${done}`, 'fi', 'exec "$@"', ''].join(
    '\n',
  );
}
