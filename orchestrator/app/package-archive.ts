// Packs this installation of catenet as a tarball that npm can install. `npm pack` is not used, because it may run the
// build script, which an installed package does not have.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { packageFile } from '../base/package';

/** npm packs these although `files` in package.json does not list them. */
const ALWAYS_PACKED = ['package.json', 'README.md', 'LICENSE'];
/** What a user's work may leave in the folders of a clone. A hidden file, such as .env, may hold secrets. */
const NOT_PACKED = /^(\..*|node_modules|catenet-logs)$/;

/** The regular files at a path of the package. Links inside a folder are left out, as npm does. */
function filesAt(path: string): string[] {
  const stats = statSync(packageFile(path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.isFile() ? [path] : [];
  return readdirSync(packageFile(path), { withFileTypes: true })
    .filter((entry) => !entry.isSymbolicLink() && !NOT_PACKED.test(entry.name))
    .flatMap(({ name }) => filesAt(`${path}/${name}`));
}

/** The same files always give the same bytes, so git sees a change only when catenet has changed. */
export async function packageArchive(): Promise<Buffer> {
  const { files } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { files: string[] };
  const archive = pack();
  for (const path of [...ALWAYS_PACKED, ...files].flatMap(filesAt).sort()) {
    const mode = statSync(packageFile(path)).mode & 0o100 ? 0o755 : 0o644;
    archive.entry({ name: `package/${path}`, mode, mtime: new Date(0) }, readFileSync(packageFile(path)));
  }
  archive.finalize();
  return gzipSync(await buffer(archive));
}
