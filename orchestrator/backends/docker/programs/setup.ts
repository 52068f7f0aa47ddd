// Puts the script of a node's `setup` commands into its program's container.
import { OWN_FOLDER } from '../../../topology/programs/files';
import { SETUP_DONE, SETUP_SCRIPT, setupScript } from '../../common/setup-script';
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

export const isSetupDone = async (container: ContainerFiles): Promise<boolean> =>
  (await container.stat(SETUP_DONE)) !== undefined;
