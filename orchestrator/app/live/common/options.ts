// The options that the operations on running labs have in common.

export interface EngineOptions {
  /** The Docker contexts or URLs to use. By default, those in CATENET_ENGINES, or else the default Docker engine. */
  readonly engines?: readonly string[];
  /** Receives progress messages and warnings. */
  readonly note: (text: string) => void;
  readonly signal?: AbortSignal;
}

export interface LabOptions extends EngineOptions {
  /** The lab's name. It may be left out if only one lab is running. */
  readonly lab?: string;
}
