// Creates the container of a host's program, with its `files` and `setup`.
import { createHash } from 'node:crypto';
import type { ContainerCreateOptions } from 'dockerode';
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { Program } from '../../../topology/common/topology';
import { listFiles, type ListedCopy } from '../../../topology/programs/local-files';
import { SETUP_ENTRY_POINT } from '../../common/setup-script';
import type { DockerEngine } from '../engine/engine';
import { NO_ENTRY_POINT, skipsEntryPoint } from '../plan/entry-point';
import { IMAGE, LABEL } from '../plan/names';
import { ContainerFiles } from './archive';
import { copyFiles, digestOf } from './copy-files';
import { withHostsFile } from './hosts-file';
import { installSetup } from './setup';

/** A program, with its local files as they are now. */
export interface ProgramContent {
  /** Names the node in messages, as in `router "r1"`. */
  readonly subject: string;
  readonly program: Program;
  readonly copies: readonly ListedCopy[];
  /** The container's labels that tell what it was given. Each is empty if it was given nothing of that kind. */
  readonly labels: Readonly<Record<typeof LABEL.files | typeof LABEL.setup, string>>;
}

/** Throws an InputError if a local file can no longer be read. */
export async function readContent(subject: string, program: Program): Promise<ProgramContent> {
  const { files, setup } = program;
  const copies = listFiles(files);
  const labels = {
    [LABEL.files]: files ? await digestOf(copies) : '',
    [LABEL.setup]: setup ? createHash('sha256').update(JSON.stringify(setup)).digest('hex') : '',
  };
  return { subject, program, copies, labels };
}

/** The `Cmd` of a program's container. With `setup`, it begins with the entry point that the script has replaced. */
export function commandOf(
  program: Program,
  image: { readonly Entrypoint?: string | readonly string[] | null; readonly Cmd?: readonly string[] | null },
): string[] {
  const { command, setup } = program;
  const entryPoint = setup && !skipsEntryPoint(program) ? [image.Entrypoint ?? []].flat() : [];
  // `ENTRYPOINT [""]` in a Dockerfile removes the entry point of the base image.
  const isRemoved = entryPoint.length === 1 && entryPoint[0] === '';
  return [...(isRemoved ? [] : entryPoint), ...(command ?? image.Cmd ?? [])];
}

/** `options` has the container's labels and its `HostConfig`. */
export async function createProgramContainer(
  anyEngine: DockerEngine,
  name: string,
  { subject, program, copies, labels }: ProgramContent,
  options: ContainerCreateOptions,
): Promise<void> {
  const engine = anyEngine.engineOf(name);
  const { image = IMAGE, command, env, files, setup } = program;
  const ofImage =
    (files ?? setup) &&
    (await engine.call(`inspect ${image}`, (docker) => docker.getImage(image).inspect())).Config;
  const withSetup = setup && { Entrypoint: SETUP_ENTRY_POINT, Cmd: commandOf(program, ofImage ?? {}) };
  if (withSetup?.Cmd.length === 0)
    throw new InputError(`${subject} needs a "command", because the image ${quote(image)} has none`);
  const body: ContainerCreateOptions = {
    ...(await withHostsFile(engine, options)),
    name,
    Image: image,
    Cmd: command && [...command],
    Env: [...env].map(([variable, value]) => `${variable}=${value}`),
    Labels: { ...options.Labels, ...labels },
    ...(skipsEntryPoint(program) && { Entrypoint: NO_ENTRY_POINT }),
    ...withSetup,
  };
  // Without `_query` and `_body`, dockerode would send the whole configuration in the URL too.
  const request = { _query: { name }, _body: body } as ContainerCreateOptions;
  await engine.call(`create ${name}`, (docker) => docker.createContainer(request));
  const container = new ContainerFiles(engine, name);
  if (files) await copyFiles(container, subject, copies, ofImage?.User ?? '');
  if (setup === undefined) return;
  if (!(await container.hasExecutable('sh', [...(ofImage?.Env ?? []), ...(body.Env ?? [])])))
    throw new InputError(
      `${subject}: "setup" needs sh, and the image ${quote(image)} has none; prepare the files here, and bring them in with "files"`,
    );
  await installSetup(container, setup);
}
