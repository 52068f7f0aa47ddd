// Gives a node's program its files and its environment, and starts it.
import { dirname } from 'node:path';
import { EnvironmentError, InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { Program, Topology, TopologyNode } from '../../../topology/common/topology';
import { describeKernelNode } from '../../common/describe-node';
import { hostNames } from '../../common/host-names';
import { setsUpEachKernel, SETUP_DONE, SETUP_ENTRY_POINT } from '../../common/setup-script';
import { findExecutable, searchPath } from '../common/search-path';
import type { MachineFiles } from '../common/system-calls';
import { Container } from './container';
import { CLOCK_FOLDER, FakeTime } from './fake-time';
import type { Namespaces } from './namespaces';
import { RootFileSystem, type RootOptions } from './root-file-system';
import { Workspace } from './workspace';

/** What all the programs of a lab share. */
export interface LabEnvironment {
  readonly topology: Topology;
  readonly workspace: Workspace;
  readonly fakeTime: FakeTime | undefined;
  readonly path: string;
  readonly rootOptions: RootOptions;
}

export async function createLabEnvironment(
  topology: Topology,
  speed: number,
  { sockets, fakeTimeLibrary }: MachineFiles,
): Promise<LabEnvironment> {
  if (speed !== 1 && fakeTimeLibrary === undefined) throw new Error('--speed needs libfaketime');
  const workspace = new Workspace();
  const fakeTime =
    speed === 1 || fakeTimeLibrary === undefined
      ? undefined
      : await FakeTime.start(fakeTimeLibrary, speed, workspace);
  const path = searchPath();
  const executables = [...topology.nodes.values()].flatMap(({ program }) => program?.command?.[0] ?? []);
  const folders = [...path.split(':'), ...[...executables, fakeTimeLibrary ?? ''].map(dirname)];
  const rootOptions = {
    sockets,
    neededFolders: temporaryInstallations(folders),
    sharedFolders: new Map(fakeTime && [[CLOCK_FOLDER, fakeTime.folder]]),
  };
  return { topology, workspace, fakeTime, path, rootOptions };
}

/** Programs that are installed in a temporary folder need more than their bin folder: for /tmp/tools/bin, all of /tmp/tools. */
const temporaryInstallations = (folders: readonly string[]): string[] => [
  ...new Set(folders.flatMap((folder) => /^(?:\/var)?\/tmp\/(?!\.\.?(?:\/|$))[^/]+/.exec(folder) ?? [])),
];

export class Launcher {
  /** For the program, and for the commands that run beside it. */
  readonly environment: Readonly<Record<string, string>>;
  private readonly hostname: string;
  private readonly root: RootFileSystem;
  private mounts: Namespaces = {};

  private constructor(
    private readonly lab: LabEnvironment,
    private readonly node: TopologyNode,
    private readonly program: Program,
  ) {
    const names = hostNames(lab.topology, node);
    this.hostname = names.hostname;
    this.root = new RootFileSystem(lab.workspace, lab.rootOptions);
    this.root.files.addNames(names);
    const own = {
      PATH: lab.path,
      HOSTNAME: names.hostname,
      HOME: '/root',
      ...Object.fromEntries(program.env),
    };
    this.environment = lab.fakeTime?.addTo(own) ?? own;
  }

  /** Copies the program's files. They last as long as the lab, however often the program is started. */
  static async create(lab: LabEnvironment, node: TopologyNode, program: Program): Promise<Launcher> {
    const launcher = new Launcher(lab, node, program);
    await launcher.root.files.addProgram(describeKernelNode(node), program);
    launcher.mounts = launcher.root.mount();
    return launcher;
  }

  get isSetUp(): boolean {
    return this.root.has(SETUP_DONE);
  }

  onNewKernel(): void {
    if (setsUpEachKernel(this.node)) this.root.remove(SETUP_DONE);
  }

  /** Throws an InputError if there is no such executable. */
  async start(network: Namespaces, onOutput: (bytes: Buffer) => void): Promise<Container> {
    const { hostname, environment } = this;
    const { setup, command = [] } = this.program;
    const words = [...(setup ? SETUP_ENTRY_POINT : []), ...command];
    const beforeStart = (): void => {
      this.checkExecutable(words[0] ?? '');
      this.lab.fakeTime?.share();
    };
    const namespaces = { ...network, ...this.mounts };
    try {
      return await Container.start({ namespaces, hostname, words, environment, beforeStart, onOutput });
    } catch (error) {
      const { code, syscall, message } = error as NodeJS.ErrnoException;
      if (code === 'E2BIG') throw new InputError(`${this.refusal}: its "command" or its "env" is too long`);
      if (syscall !== undefined) throw new EnvironmentError(`${this.refusal}: ${message}`, { cause: error });
      throw error;
    }
  }

  private get refusal(): string {
    return `${describeKernelNode(this.node)}: its program cannot start`;
  }

  private checkExecutable(name: string): void {
    if (findExecutable(name, this.environment.PATH ?? '') !== undefined) return;
    throw new InputError(
      `${this.refusal}: this machine has no executable ${quote(name)}; ` +
        'install it, or check the "command": a list begins with the executable alone',
    );
  }
}
