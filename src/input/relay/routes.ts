import { resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { endpointText } from '../../model/endpoint.js';

export interface TcpAddress {
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
}

export type Address = TcpAddress | { readonly path: string; readonly tls: false };

export interface Route {
  readonly listen: Address;
  readonly target: Address;
}

const LOOPBACK = '127.0.0.1';
const TCP_ADDRESS = /^(tls:)?(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]:|([\w.-]+):)?(\d+)$/i;
const FORMS = 'An address is PORT, HOST:PORT, [V6]:PORT, unix:PATH or tls:HOST:PORT.';
/** The size of `sun_path`, less its terminator. Node would silently shorten a longer path. */
const SOCKET_PATH_BYTES = process.platform === 'linux' ? 107 : 103;
const WILDCARDS: readonly string[] = ['0.0.0.0', '::'];

export function addressText(address: Address): string {
  if ('path' in address) return `unix:${address.path}`;
  return `${address.tls ? 'tls:' : ''}${endpointText({ address: address.host, port: address.port })}`;
}

/** Parses the `LISTEN=TARGET` values of `--relay`. Throws InputError. */
export function parseRoutes(texts: readonly string[]): Route[] {
  const routes = texts.map(parseRoute);
  const looping = routes.findIndex((route) => leadsBack(route, routes));
  if (looping < 0) return routes;
  throw new InputError(`--relay ${texts[looping]} would pass its connections to itself; listen on another address`);
}

function parseRoute(text: string): Route {
  const at = text.indexOf('=');
  if (at < 0) throw new InputError(`--relay ${text}: give LISTEN=TARGET, as in 19009=127.0.0.1:9009, or stdio`);
  const [listen, target] = [text.slice(0, at), text.slice(at + 1)].map((part) => parseAddress(part, text));
  if ('port' in target && target.port === 0) throw new InputError(`--relay ${text}: a target cannot have port 0`);
  return { listen, target };
}

function parseAddress(text: string, route: string): Address {
  if (/^unix:./.test(text)) {
    const path = text.slice('unix:'.length);
    if (Buffer.byteLength(path) <= SOCKET_PATH_BYTES) return { path, tls: false };
    throw new InputError(`--relay ${route}: a socket's path can have at most ${SOCKET_PATH_BYTES} bytes`);
  }
  const match = TCP_ADDRESS.exec(text);
  if (!match || Number(match[4]) > 65_535)
    throw new InputError(`--relay ${route}: "${text}" is not an address.\n${FORMS}`);
  return { host: match[2] ?? match[3] ?? LOOPBACK, port: Number(match[4]), tls: match[1] !== undefined };
}

function leadsBack(start: Route, routes: readonly Route[]): boolean {
  let route: Route | undefined = start;
  for (let hops = 0; route && hops < routes.length; hops++) {
    const target: Address = route.target;
    route = routes.find(({ listen }) => reaches(target, listen));
    if (route === start) return true;
  }
  return false;
}

function reaches(target: Address, listen: Address): boolean {
  if ('path' in target || 'path' in listen)
    return 'path' in target && 'path' in listen && resolve(target.path) === resolve(listen.path);
  const [to, on] = [target, listen].map(({ host }) => (host.toLowerCase() === 'localhost' ? LOOPBACK : host));
  const isLocal = (host: string): boolean => host === '::1' || host.startsWith('127.') || WILDCARDS.includes(host);
  const coversIt = [to, on].some((host) => WILDCARDS.includes(host)) && isLocal(to) && isLocal(on);
  return target.port === listen.port && (to === on || coversIt);
}
