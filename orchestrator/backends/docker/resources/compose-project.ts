// Reads from a container's labels how Compose was called, so that advice can repeat that command.
import { posix, win32 } from 'node:path';
import { shellWord } from '../../../base/shell';
import { LABEL } from '../plan/names';

export interface ComposeProject {
  readonly program: 'docker compose' | 'docker-compose';
  readonly name: string;
  readonly files: readonly string[];
}

const PROJECT = 'com.docker.compose.project';

/** Undefined if Compose did not create the container. */
export function composeProjectOf(labels: Readonly<Record<string, string>>): ComposeProject | undefined {
  const {
    [PROJECT]: name,
    [`${PROJECT}.config_files`]: list = '',
    [`${PROJECT}.working_dir`]: folder,
  } = labels;
  // A container inherits the labels of its image, and Compose also puts the project's name on an image that it builds.
  if (!name || labels[LABEL.instance] || !labels['com.docker.compose.container-number']) return undefined;
  const isVersion1 = labels['com.docker.compose.version']?.startsWith('1.');
  const given = list.split(',').filter(Boolean);
  // docker-compose records the files as they were typed. The project's folder is the folder of the first one.
  const path = folder?.startsWith('/') ? posix : win32;
  const files = given.map((file) =>
    folder === undefined || path.isAbsolute(file)
      ? file
      : path.join(folder, path.relative(path.dirname(given[0] ?? ''), file)),
  );
  return { program: isVersion1 ? 'docker-compose' : 'docker compose', name, files };
}

const quoteIfNeeded = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : shellWord(word));

/** A Compose command for that project, which works in any folder. */
export const composeCommand = ({ program, name, files }: ComposeProject, words: readonly string[]): string =>
  [program, ...['-p', name, ...files.flatMap((file) => ['-f', file]), ...words].map(quoteIfNeeded)].join(' ');
