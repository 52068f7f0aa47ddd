// Reads Docker's contexts from the files in which the docker command stores them, so that command need not be installed.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { describeFileError } from '../../../base/errors';
import { quote } from '../../../base/wording';

/** This context has no files. It means DOCKER_HOST, or else the local engine. */
export const DEFAULT_CONTEXT = 'default';

const CONFIG = z.object({ currentContext: z.string().nullish() });
const META = z.object({
  Endpoints: z.object({ docker: z.object({ Host: z.string(), SkipTLSVerify: z.boolean().optional() }) }),
});

export interface Certificates {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export interface DockerContext {
  readonly url: string;
  /** Absent if the context does not use TLS. */
  readonly tls?: Certificates & { readonly rejectUnauthorized: boolean };
}

export const configFolder = (): string => process.env.DOCKER_CONFIG || join(homedir(), '.docker');

/**
 * The context that the docker command would use. Its reference page says that DOCKER_CONTEXT overrides DOCKER_HOST, but
 * the command and the documentation of its source do the opposite. catenet has to find the engine that `docker ps` shows.
 */
export function currentContext(): string {
  const { DOCKER_HOST, DOCKER_CONTEXT } = process.env;
  if (DOCKER_HOST) return DEFAULT_CONTEXT;
  if (DOCKER_CONTEXT) return DOCKER_CONTEXT;
  try {
    return readJson(join(configFolder(), 'config.json'), CONFIG)?.currentContext || DEFAULT_CONTEXT;
  } catch (error) {
    // If no context is stored, the unreadable file cannot have selected another engine.
    if (existsSync(join(configFolder(), 'contexts'))) throw error;
    return DEFAULT_CONTEXT;
  }
}

export function readContext(name: string): DockerContext {
  const id = createHash('sha256').update(name).digest('hex');
  const store = join(configFolder(), 'contexts');
  const meta = readJson(join(store, 'meta', id, 'meta.json'), META);
  if (meta === undefined) throw new Error(`there is no Docker context ${quote(name)} in ${configFolder()}`);
  const { Host: url, SkipTLSVerify = false } = meta.Endpoints.docker;
  const certificates = readCertificates(join(store, 'tls', id, 'docker'));
  const usesTls = SkipTLSVerify || Object.values(certificates).some(Boolean);
  return { url, tls: usesTls ? { ...certificates, rejectUnauthorized: !SkipTLSVerify } : undefined };
}

export function readCertificates(folder: string): Certificates {
  const [ca, cert, key] = ['ca', 'cert', 'key'].map((name) => readIfPresent(join(folder, `${name}.pem`)));
  return { ca, cert, key };
}

function readJson<T>(path: string, schema: z.ZodType<T>): T | undefined {
  const text = readIfPresent(path)?.trim();
  if (!text) return undefined;
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    // The parser's message is left out, because it quotes the file, which may contain passwords.
    throw new Error(`${path} is not in Docker's format`);
  }
}

function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Error(`${path}: ${describeFileError(cause)}`, { cause });
  }
}
