import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../../node/platform/system';
import { EnvironmentError } from '../../../base/errors';
import { thisOwner } from '../../../base/owner';
import { plural } from '../../../base/wording';
import type { Topology } from '../../../topology/common/topology';
import { type DockerEngine } from '../engine/engine';
import { DockerError } from '../engine/errors';
import { LABEL } from '../plan/names';
import { placeNodes, type Placement } from '../plan/placement';
import { planLab } from '../plan/plan';
import { SUBNETS_VARIABLE } from '../plan/subnets';
import { LabBuilder } from './builder';
import { claimName, isBeingStarted, isNameConflict, nameTakenError } from './claim';
import { listLabs } from './inventory';
import { removeByLabel } from './remove';
import { findSubnetHolders, planInFreeSubnets } from './subnet-holders';

/** Another run may take a subnet after we have listed the used subnets, and before we create our network. */
const SUBNET_ATTEMPTS = 5;
/** How Docker and Podman refuse a subnet that is taken. */
const SUBNET_TAKEN = /overlaps with|overlapping IP|subnet .* is already used/i;
/** Marks what one choice of subnets has created, so that it can be removed while the lab's name stays claimed. */
const ATTEMPT_LABEL = 'catenet.attempt';
/** How long a clean-up waits for an engine that is restarting. */
const RESTART_TIMEOUT_MS = 8000;
const RETRY_MS = 250;

/** One attempt to create a lab. It labels everything that it creates, and removes only that. */
export class Deployment {
  private readonly instance = randomUUID();
  private builder: LabBuilder | undefined;
  private releaseName: (() => Promise<void>) | undefined;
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
  async create(topology: Topology, seed: number, metricsPort?: number): Promise<void> {
    const { engine, lab, signal } = this;
    const existing = (await listLabs(engine, lab)).get(lab);
    if (existing) throw nameTakenError(lab, isBeingStarted(existing.containers));
    this.releaseName = await claimName(engine, lab, this.labels);
    const placement = placeNodes(topology, engine.all.length);
    if (engine.all.length > 1) engine.note(describePlacement(engine, topology, placement));
    for (let attempt = 1; ; attempt++) {
      const holders = await findSubnetHolders(engine);
      // Another start may have ended between the listing of the labs and the claim.
      if (holders.some((holder) => holder.lab === lab)) throw nameTakenError(lab);
      const plan = planInFreeSubnets(holders, (subnets) =>
        planLab(topology, lab, seed, subnets, placement, metricsPort),
      );
      const id = `${this.instance}.${attempt}`;
      this.builder = new LabBuilder(engine, plan, { ...this.labels, [ATTEMPT_LABEL]: id }, signal);
      try {
        return await this.builder.begin();
      } catch (error) {
        if (!(error instanceof DockerError && SUBNET_TAKEN.test(error.message)))
          throw isNameConflict(error) ? nameTakenError(lab) : error;
        if (attempt === SUBNET_ATTEMPTS)
          throw new EnvironmentError(`${error.message}; set ${SUBNETS_VARIABLE} to a free range`, {
            cause: error,
          });
        await this.builder.abandon();
        await removeByLabel(engine, ATTEMPT_LABEL, id);
      }
    }
  }

  /**
   * The monitor starts last. The nodes wait for its first message, so they all begin together, as they do in the
   * simulator.
   */
  async startMonitor(): Promise<void> {
    await this.builder?.finish();
    // From now on, the lab itself shows that the name is taken. The monitor takes longer to boot than this takes.
    await this.releaseName?.();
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
