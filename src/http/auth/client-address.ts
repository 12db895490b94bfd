import ipaddr from 'ipaddr.js';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import proxyAddr from 'proxy-addr';
import { SetupError } from '../../errors.js';
import type { Config } from '../../settings.js';

/** Express adds `ip`, which follows the app's own `trust proxy`. */
export type AddressOf = (request: IncomingMessage & { readonly ip?: string }) => string | undefined;

/** Some proxies append the client's port, which is dropped because it differs for each connection. */
const WITH_PORT = /^(?:\[(.+)\](?::\d+)?|([\d.]+):\d+)$/;

/** Identifies a client by its IPv4 address, or by its IPv6 /64 prefix, since one customer usually has a whole /64. */
export function createAddressReader(trustProxy: Config['trustProxy']): AddressOf {
  const trust = trustProxy === undefined ? undefined : compileTrust(trustProxy);
  return (request) => {
    const reported = trust ? proxyAddr(request, trust) : request.ip;
    return networkOf(reported) ?? networkOf(request.socket.remoteAddress);
  };
}

function compileTrust(proxies: number | readonly string[]): (address: string, hop: number) => boolean {
  if (typeof proxies === 'number') return (_, hop) => hop < proxies;
  try {
    return proxyAddr.compile([...proxies]);
  } catch (cause) {
    throw new SetupError(`${(cause as Error).message}.`, ['trustProxy'], { cause });
  }
}

function networkOf(text: string | undefined): string | undefined {
  const address = text?.replace(WITH_PORT, '$1$2') ?? '';
  if (isIP(address) === 4) return address;
  if (!ipaddr.IPv6.isValid(address)) return undefined;
  const parsed = ipaddr.IPv6.parse(address);
  return parsed.isIPv4MappedAddress() ? parsed.toIPv4Address().toString() : `${parsed.parts.slice(0, 4).join(':')}/64`;
}
