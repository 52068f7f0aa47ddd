// Puts the script of a node's `setup` commands into its program's container.
import { posix } from 'node:path';
import { OWN_FOLDER } from '../../../topology/programs/files';
import { SETUP_DONE, SETUP_OUTDATED, SETUP_SCRIPT, setupScript } from '../../common/setup-script';
import type { ContainerFiles } from './archive';

export function installSetup(
  container: ContainerFiles,
  commands: readonly (readonly string[])[],
): Promise<void> {
  return container.write('/', 'the "setup" commands', (archive) => {
    // The image's user, whoever that is, has to create a file here.
    archive.entry({ name: OWN_FOLDER.slice(1), type: 'directory', mode: 0o777 });
    archive.entry({ name: SETUP_SCRIPT.slice(1), mode: 0o644 }, setupScript(commands));
  });
}

/** Makes the commands run again at the program's next start. */
export const outdateSetup = (container: ContainerFiles): Promise<void> =>
  container.write(OWN_FOLDER, 'the state of "setup"', (archive) => {
    archive.entry({ name: posix.basename(SETUP_DONE), mode: 0o666 }, SETUP_OUTDATED);
  });

export const isSetupDone = async (container: ContainerFiles): Promise<boolean> =>
  (await container.stat(SETUP_DONE))?.size === 0;
