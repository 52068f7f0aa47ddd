import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../node/platform/system';
import { EnvironmentError, InputError } from '../../base/errors';
import { thisOwner } from '../../base/owner';
import { plural, quote } from '../../base/wording';
import type { Topology } from '../../topology/topology';
import { Construction } from './construction';
import { DockerError, type DockerEngine } from './engine';
import { listLabs } from './inventory';
import { LABEL } from './names';
import { placeNodes, type Placement } from './placement';
import { planLab } from './plan';
import { machineSubnets, parseBlock, Subnets, type Block } from './subnets';
import { sweep } from './sweep';

/** Another run may take a subnet between our looking and our asking. */
const SUBNET_ATTEMPTS = 5;
/** How long a clean-up waits for an engine that is restarting. */
const RESTART_TIMEOUT_MS = 8000;
const RETRY_MS = 250;

/** One attempt at a lab, which owns what it creates. */
export class Deployment {
  private readonly instance = randomUUID();
  private construction: Construction | undefined;
  private readonly labels: Readonly<Record<string, string>>;

  constructor(
    private readonly engine: DockerEngine,
    private readonly lab: string,
    private readonly stays: boolean,
    private readonly signal?: AbortSignal,
  ) {
    this.labels = { [LABEL.instance]: this.instance, ...(stays ? {} : { [LABEL.owner]: thisOwner() }) };
  }

  /**
   * Creates everything, and starts what starts at once but for the monitor. Redis then runs, and the last nodes may
   * still be starting. After a failure, call `remove`.
   */
  async create(topology: Topology, seed: number): Promise<void> {
    const { engine, lab, signal } = this;
    if ((await listLabs(engine, lab)).has(lab)) throw this.nameTaken();
    const placement = placeNodes(topology, engine.all.length);
    if (engine.all.length > 1) engine.note(describePlacement(engine, topology, placement));
    for (let attempt = 1; ; attempt++) {
      const plan = planLab(topology, lab, seed, Subnets.avoiding(await this.subnetsInUse()), placement);
      try {
        this.construction = new Construction(engine, plan, this.labels, signal);
        return await this.construction.begin();
      } catch (error) {
        if (!(error instanceof DockerError)) throw error;
        if (error.status === 409 && /already/.test(error.message)) throw this.nameTaken();
        if (!/overlap/i.test(error.message) || attempt === SUBNET_ATTEMPTS) throw error;
        await this.remove();
      }
    }
  }

  /** Last, because nodes wait for its first word: so they begin together, as they do in the simulator. */
  async startMonitor(): Promise<void> {
    await this.construction?.finish();
  }

  async remove(): Promise<void> {
    await this.construction?.abandon();
    for (const giveUpMs = performance.now() + RESTART_TIMEOUT_MS; ; await sleep(RETRY_MS)) {
      try {
        return await sweep(this.engine, LABEL.instance, this.instance);
      } catch (error) {
        if (!this.engine.isSilent && performance.now() < giveUpMs) continue;
        const command = this.stays ? `down ${this.lab}` : 'clean';
        const left = `lab ${this.lab} may be left: ${messageOf(error)}; remove it with "catenet ${command}"`;
        throw new EnvironmentError(left, { cause: error });
      }
    }
  }

  private nameTaken(): InputError {
    const remedy = `remove it with "catenet down ${this.lab}", or give another name with --lab`;
    return new InputError(`a lab named ${quote(this.lab)} exists; ${remedy}`);
  }

  private async subnetsInUse(): Promise<Block[]> {
    const lists = this.engine.all.map((engine) =>
      engine.call('list networks', (docker) => docker.listNetworks()),
    );
    const networks = (await Promise.all(lists)).flat();
    const subnets = networks.flatMap(({ IPAM }) => IPAM?.Config?.map(({ Subnet }) => Subnet ?? '') ?? []);
    return [...subnets.flatMap((cidr) => parseBlock(cidr) ?? []), ...machineSubnets()];
  }
}

function describePlacement({ all }: DockerEngine, { nets }: Topology, placement: Placement): string {
  const shares = all.map(
    ({ name }, index) =>
      `${plural([...placement.values()].filter((at) => at === index).length, 'node')} on ${name}`,
  );
  const spanning = [...nets.values()].filter(
    ({ members }) => new Set([...members.keys()].map((node) => placement.get(node))).size > 1,
  );
  return `${shares.join(', ')}; overlays for ${spanning.length} of ${plural(nets.size, 'net')}`;
}
