import { BlockList, isIP } from 'node:net';

type Environment = Readonly<Record<string, string | undefined>>;

export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

export function portOf(url: URL): number {
  return Number(url.port || (url.protocol === 'https:' ? 443 : 80));
}

function isInNetwork(host: string, network: string): boolean {
  const [address = '', bits] = network.split('/');
  const version = isIP(host);
  const width = version === 4 ? 32 : 128;
  if (version === 0 || isIP(address) !== version || !/^\d*$/.test(bits ?? '') || Number(bits) > width) return false;
  const [list, family] = [new BlockList(), version === 4 ? 'ipv4' : 'ipv6'] as const;
  list.addSubnet(address, bits ? Number(bits) : width, family);
  return list.check(host, family);
}

function isLoopback(host: string): boolean {
  return host === 'localhost' || isInNetwork(host, '127.0.0.0/8') || isInNetwork(host, '::1');
}

function isExempt(url: URL, entry: string): boolean {
  const [, bracketed, plain, port] = /^(?:\[(.*)\]|([^:]*))(?::(\d+))?$/.exec(entry) ?? [];
  if (port !== undefined && Number(port) !== portOf(url)) return false;
  const [host, name] = [hostOf(url), (bracketed ?? plain ?? entry).replace(/^\*?\./, '')];
  return name === '*' || (isIP(host) ? isInNetwork(host, name) : host === name || host.endsWith(`.${name}`));
}

/** The proxy that the environment names for a URL. No error quotes it, because it may hold a password. */
export function proxyFor(url: URL, environment: Environment = process.env): URL | undefined {
  const valueOf = (name: string): string => (environment[name] ?? environment[name.toUpperCase()] ?? '').trim();
  const variable = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy'].find(valueOf);
  if (variable === undefined) return undefined;
  const exempt =
    valueOf('no_proxy')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (exempt.some((entry) => isExempt(url, entry))) return undefined;
  const address = valueOf(variable).replace(/^(?!\w+:\/\/)/, 'http://');
  const proxy = URL.canParse(address) ? new URL(address) : undefined;
  // A remote proxy would resolve a loopback address to itself, and return the wrong host's metrics.
  if (isLoopback(hostOf(url)) && !(proxy && isLoopback(hostOf(proxy)))) return undefined;
  if (proxy?.protocol === 'http:' || proxy?.protocol === 'https:') return proxy;
  throw new Error(
    `${variable} is not an http:// or https:// address: correct it, or name the source's host in no_proxy`,
  );
}
