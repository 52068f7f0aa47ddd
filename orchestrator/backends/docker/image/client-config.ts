// Reads the logins and proxies in the docker command's config.json. The engine knows neither: a client sends them with
// each build or pull.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { messageOf } from '../../../../node/platform/system';
import { configFolder } from '../engine/context';

/** The name under which "docker login" stores the login for Docker Hub. */
const HUB = 'https://index.docker.io/v1/';
/** A credential helper may ask the user to unlock a key store. */
const HELPER_DEADLINE_MS = 60_000;
/** A credential helper gives this user name if the secret is an identity token. */
const TOKEN_USER = '<token>';
const PROXY_VARIABLES = {
  httpProxy: 'http_proxy',
  httpsProxy: 'https_proxy',
  ftpProxy: 'ftp_proxy',
  allProxy: 'all_proxy',
  noProxy: 'no_proxy',
};

const strings = z.record(z.string(), z.string().nullable());
const CONFIG = z.object({
  auths: z.record(z.string(), strings).nullish(),
  credsStore: z.string().nullish(),
  credHelpers: strings.nullish(),
  proxies: z.record(z.string(), strings).nullish(),
});
const HELPER_ANSWER = z.object({ Username: z.string(), Secret: z.string() });

/** A login, in the form of the Engine API. */
export interface Login {
  readonly serveraddress: string;
  readonly username?: string;
  readonly password?: string;
  readonly identitytoken?: string;
}

/** As with the docker command, a file or a helper that does not work is no error: most images need no login. */
export class ClientConfig {
  private readonly config: z.infer<typeof CONFIG> = {};

  constructor(private readonly note: (text: string) => void) {
    const path = join(configFolder(), 'config.json');
    try {
      if (existsSync(path)) this.config = CONFIG.parse(JSON.parse(readFileSync(path, 'utf8').trim() || '{}'));
    } catch (error) {
      // A parser's message may quote a password.
      const reason = (error as NodeJS.ErrnoException).code ?? 'it is not a valid Docker configuration';
      note(`warning: the logins and proxies in ${path} are not used: ${reason}`);
    }
  }

  /** The build arguments that pass the proxies for the engine at this URL to apt and npm. */
  proxyArguments(engineUrl: string): Record<string, string> {
    const proxies = this.config.proxies?.[engineUrl] ?? this.config.proxies?.default ?? {};
    return Object.fromEntries(
      Object.entries(PROXY_VARIABLES).flatMap(([key, variable]) => {
        const value = proxies[key];
        return value ? [variable, variable.toUpperCase()].map((name) => [name, value]) : [];
      }),
    );
  }

  /** The login for the registry of this image, and for no other registry. */
  loginFor(image: string): Login | undefined {
    const serveraddress = registryOf(image);
    const { auths, credHelpers, credsStore } = this.config;
    const helper = credHelpers?.[serveraddress] ?? credsStore;
    if (helper) return this.askHelper(`docker-credential-${helper}`, serveraddress);
    const stored =
      auths?.[serveraddress] ??
      Object.entries(auths ?? {}).find(([server]) => hostOf(server) === hostOf(serveraddress))?.[1];
    if (!stored?.auth && !stored?.identitytoken) return undefined;
    const [username, ...password] = Buffer.from(stored.auth ?? '', 'base64')
      .toString()
      .split(':');
    return {
      serveraddress,
      username,
      password: password.join(':'),
      identitytoken: stored.identitytoken ?? undefined,
    };
  }

  private askHelper(program: string, serveraddress: string): Login | undefined {
    const options = { input: serveraddress, encoding: 'utf8', timeout: HELPER_DEADLINE_MS } as const;
    const { status, stdout, stderr, error } = spawnSync(program, ['get'], options);
    const answer = status === 0 ? parseAnswer(stdout) : undefined;
    if (answer?.Username === TOKEN_USER) return { serveraddress, identitytoken: answer.Secret };
    if (answer)
      return answer.Secret
        ? { serveraddress, username: answer.Username, password: answer.Secret }
        : undefined;
    let reason = 'its answer is not a login';
    if (status !== 0)
      reason = status === null ? messageOf(error ?? 'it was killed') : `${stdout}${stderr}`.trim();
    if (!reason.includes('credentials not found'))
      this.note(`warning: ${program} gave no login for ${serveraddress}: ${reason}`);
    return undefined;
  }
}

function parseAnswer(json: string): z.infer<typeof HELPER_ANSWER> | undefined {
  try {
    return HELPER_ANSWER.parse(JSON.parse(json));
  } catch {
    return undefined;
  }
}

const hostOf = (server: string): string => server.replace(/^https?:\/\/|\/.*/g, '');

/** The first part of an image's name is a registry only if it looks like a host name. */
function registryOf(image: string): string {
  const [first = '', ...rest] = image.split('/');
  const isHost = rest.length > 0 && /[.:A-Z]|^localhost$/.test(first);
  return isHost && !/^(index\.)?docker\.io$/.test(first) ? first : HUB;
}
