/** The HTTP server of `serve`: the viewer's page, and the WHEP endpoint. */
import { once } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import { createServer, type RequestListener, type Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { networkInterfaces } from 'node:os';
import { extname, join } from 'node:path';
import type { ServeCommand } from '../options/command-line';
import { isLoopback } from '../options/loopback';

const PAGE_FOLDER = join(__dirname, '../../../viewer');
const MEDIA_TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.mjs': 'text/javascript',
  '.svg': 'image/svg+xml',
};
const LISTEN_PROBLEMS: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is in use; choose another with --port',
  EACCES: 'the port is not permitted; choose another with --port',
  EADDRNOTAVAIL: 'this machine does not have that address',
};

async function readPage(): Promise<Map<string, Buffer>> {
  const read = async (name: string) => [name, await readFile(join(PAGE_FOLDER, name))] as const;
  return new Map(await Promise.all((await readdir(PAGE_FOLDER)).map(read)));
}

/** The page holds no secret, so only the endpoint asks for the token. */
export async function startSite({ host, port, token }: ServeCommand, whep: RequestListener) {
  const page = await readPage();
  const server = createServer((request, response) => {
    const reply = (status: number, body: string | Buffer, type = 'text/plain') => {
      response.writeHead(status, {
        'content-type': `${type}; charset=utf-8`,
        'content-security-policy': "default-src 'self'; frame-ancestors 'none'",
        'x-content-type-options': 'nosniff',
        'cache-control': 'no-cache',
      });
      response.end(body);
    };
    // Guards against DNS rebinding, by which another site's page would share our origin.
    if (token === undefined && !isLoopback(request.headers.host?.replace(/:\d+$/, '') ?? '')) {
      return reply(403, 'Without a token, this server answers only to the name localhost.\n');
    }
    const name = request.url?.split('?')[0]?.slice(1) || 'index.html';
    if (name === 'whep' || name.startsWith('whep/')) return whep(request, response);
    const file = request.method === 'GET' || request.method === 'HEAD' ? page.get(name) : undefined;
    if (file) reply(200, file, MEDIA_TYPES[extname(name)]);
    else reply(404, 'The page is at /, and the WHEP endpoint at /whep.\n');
  });
  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    const problem = LISTEN_PROBLEMS[error.code ?? ''] ?? error.message;
    throw new Error(`Cannot listen on ${host}, port ${port}: ${problem}`);
  });
  return server;
}

/** Where a browser can find the server. */
export function originsOf(server: Server): string[] {
  const { address, port } = server.address() as AddressInfo;
  const all = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
  const everywhere = address === '0.0.0.0' || address === '::';
  const ipv4 = all.filter(({ family }) => family === 'IPv4').map((each) => each.address);
  return (everywhere ? ipv4 : [address]).map(
    (ip) => `http://${isIPv6(ip) ? `[${ip}]` : ip}:${port}`,
  );
}
