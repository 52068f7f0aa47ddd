// `catenet init`: lists the files that it has written, and says what to do next.
import { resolve } from 'node:path';
import { ARCHIVE, initProject, isInstalledFor, outsideDependencyOf, repositoryOf } from '../../app/init';
import { EXIT } from '../../base/errors';
import { printable } from '../../base/wording';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';

// Without --prefix, npm would change a project in a folder further up.
const INSTALL = `npm install --prefix . --save-dev ./${ARCHIVE}`;
// With --no, npx never fetches a package of the same name from the registry.
const RUN = 'npx --no catenet run scenarios --html report.html';

export async function init(folder: string): Promise<number> {
  // Without a handler, a signal would end the process at once and leave only some of the files.
  abortOnSignals();
  for (const path of await initProject(folder)) print(`${path}\n`);
  note(`commit all of these files: the CI job installs catenet from ${ARCHIVE}`);

  const repository = repositoryOf(folder);
  if (repository !== undefined && repository !== resolve(folder))
    note(
      `GitHub runs the job only if this folder is the top of a repository, but it is inside ${repository}`,
    );
  const outside = outsideDependencyOf(folder);
  if (outside !== undefined)
    note(`package.json installs catenet from ${printable(outside)}, which other machines do not have`);

  const commands = outside === undefined && isInstalledFor(folder) ? [RUN] : [INSTALL, RUN];
  note(`next${folder === '.' ? '' : `, in ${folder}`}:${commands.map((each) => `\n  ${each}`).join('')}`);
  return EXIT.passed;
}
