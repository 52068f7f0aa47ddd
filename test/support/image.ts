import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files';

/** The image that docker/Dockerfile starts from. */
export const BASE_IMAGE = /^FROM (\S+)/m.exec(readFileSync(join(ROOT, 'docker/Dockerfile'), 'utf8'))[1];
