// `catenet init`: lists the files that it has written, and says what to do next.
import { dependsOnCatenet, initProject } from '../../app/init';
import { EXIT } from '../../base/errors';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';

export function init(folder: string): number {
  // Without a handler, a signal would end the process at once and leave only some of the files.
  abortOnSignals();
  for (const path of initProject(folder)) print(`${path}\n`);
  note(`next${folder === '.' ? '' : `, in ${folder}`}: npx catenet run scenarios --html report.html`);
  if (!dependsOnCatenet(folder))
    note('the CI job needs catenet in package.json: "npm install --save-dev" its tarball or git URL there');
  return EXIT.passed;
}
