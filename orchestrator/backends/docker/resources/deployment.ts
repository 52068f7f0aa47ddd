import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../../node/platform/system';
import { EnvironmentError, InputError } from '../../../base/errors';
import { thisOwner } from '../../../base/owner';
import { plural, quote } from '../../../base/wording';
import type { Topology } from '../../../topology/common/topology';
import { type DockerEngine } from '../engine/engine';
import { DockerError } from '../engine/errors';
import { LABEL } from '../plan/names';
import { placeNodes, type Placement } from '../plan/placement';
import { planLab } from '../plan/plan';
import { machineSubnets, parseBlock, Subnets, type Block } from '../plan/subnets';
import { LabBuilder } from './builder';
import { listLabs } from './inventory';
import { removeByLabel } from './remove';

/** Another run may take a subnet after we have listed the used subnets, and before we create our network. */
const SUBNET_ATTEMPTS = 5;
/** How long a clean-up waits for an engine that is restarting. */
const RESTART_TIMEOUT_MS = 8000;
const RETRY_MS = 250;

/** One attempt to create a lab. It labels everything that it creates, and removes only that. */
export class Deployment {
  private readonly instance = randomUUID();
  private builder: LabBuilder | undefined;
  private readonly labels: Readonly<Record<string, string>>;

  constructor(
    private readonly engine: DockerEngine,
    private readonly lab: string,
    private readonly isPersistent: boolean,
    private readonly signal?: AbortSignal,
  ) {
    this.labels = {
      [LABEL.instance]: this.instance,
      ...(isPersistent ? {} : { [LABEL.owner]: thisOwner() }),
    };
  }

  /**
   * Creates all networks and containers, and starts Redis and the nodes, but not the monitor. The last nodes may still
   * be starting when this resolves. After a failure, call `remove`.
   */
  async create(topology: Topology, seed: number): Promise<void> {
    const { engine, lab, signal } = this;
    if ((await listLabs(engine, lab)).has(lab)) throw this.nameTaken();
    const placement = placeNodes(topology, engine.all.length);
    if (engine.all.length > 1) engine.note(describePlacement(engine, topology, placement));
    for (let attempt = 1; ; attempt++) {
      const plan = planLab(topology, lab, seed, Subnets.avoiding(await this.subnetsInUse()), placement);
      try {
        this.builder = new LabBuilder(engine, plan, this.labels, signal);
        return await this.builder.begin();
      } catch (error) {
        if (!(error instanceof DockerError)) throw error;
        if (error.status === 409 && /already/.test(error.message)) throw this.nameTaken();
        if (!/overlap/i.test(error.message) || attempt === SUBNET_ATTEMPTS) throw error;
        await this.remove();
      }
    }
  }

  /**
   * The monitor starts last. The nodes wait for its first message, so they all begin together, as they do in the
   * simulator.
   */
  async startMonitor(): Promise<void> {
    await this.builder?.finish();
  }

  async remove(): Promise<void> {
    await this.builder?.abandon();
    for (const giveUpMs = performance.now() + RESTART_TIMEOUT_MS; ; await sleep(RETRY_MS)) {
      try {
        return await removeByLabel(this.engine, LABEL.instance, this.instance);
      } catch (error) {
        if (!this.engine.isUnresponsive && performance.now() < giveUpMs) continue;
        const command = this.isPersistent ? `down ${this.lab}` : 'clean';
        const message = `lab ${this.lab} may be left: ${messageOf(error)}; remove it with "catenet ${command}"`;
        throw new EnvironmentError(message, { cause: error });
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
  const counts = all.map(
    ({ name }, index) =>
      `${plural([...placement.values()].filter((at) => at === index).length, 'node')} on ${name}`,
  );
  const spanning = [...nets.values()].filter(
    ({ members }) => new Set([...members.keys()].map((node) => placement.get(node))).size > 1,
  );
  return `${counts.join(', ')}; overlays for ${spanning.length} of ${plural(nets.size, 'net')}`;
}
