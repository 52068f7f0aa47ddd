// Removes the containers and networks of labs.
import { DockerEngine } from '../../../backends/docker/engine/engine';
import { LABEL } from '../../../backends/docker/plan/names';
import { findPartOfLab, listLabs, removeLeftovers } from '../../../backends/docker/resources/inventory';
import { removeByLabel } from '../../../backends/docker/resources/remove';
import { ownerStatus } from '../../../base/owner';
import type { EngineOptions } from '../common/options';

/** `onStart` is called just before the first removal. After that the signal is ignored, because a half-removed lab is useless. */
export async function removeLab(name: string, options: EngineOptions, onStart: () => void): Promise<void> {
  const engine = await DockerEngine.connect(options.signal, options.engines, options.note);
  engine.note = options.note;
  await findPartOfLab(engine, name);
  onStart();
  await removeByLabel(engine, LABEL.lab, name);
}

/** Removes the labs that belong to runs whose process no longer exists. */
export async function removeAbandonedLabs(
  options: EngineOptions,
  onRemoved: (lab: string) => void,
): Promise<void> {
  const { note, signal } = options;
  const engine = await DockerEngine.connect(options.signal, options.engines, options.note);
  engine.note = note;
  let hasRemovedAny = false;
  const report = (lab: string): void => {
    hasRemovedAny = true;
    onRemoved(lab);
  };
  await removeLeftovers(engine, report, signal);
  if (!hasRemovedAny) note('nothing to remove: no crashed run has left a lab behind');
  for (const { name, owner } of (await listLabs(engine)).values()) {
    if (owner === undefined || ownerStatus(owner) !== 'unknown') continue;
    const remedy = `if that run has ended, use "catenet down ${name}"`;
    note(`lab ${name} belongs to a run in another container or on another machine; ${remedy}`);
  }
}
