/** Something that keeps the netns backend from working on this machine. */
export interface Obstacle {
  readonly problem: string;
  readonly remedy: string;
}

export const installRemedy = (debianPackages: readonly string[]): string =>
  `on Debian or Ubuntu, run "sudo apt-get install ${[...new Set(debianPackages)].join(' ')}"`;
