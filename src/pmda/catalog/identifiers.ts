export const NO_INDOM = 0xffffffff;
export const NO_INSTANCE = -1;

export const MAX_DOMAIN = 510;
export const MAX_CLUSTER = 4095;
export const MAX_ITEM = 1023;
export const MAX_SERIAL = 2 ** 22 - 1;

export function pmidOf(domain: number, cluster: number, item: number): number {
  return (domain << 22) | (cluster << 10) | item;
}

export function indomOf(domain: number, serial: number): number {
  return (domain << 22) | serial;
}

export function pmidParts(pmid: number): [domain: number, cluster: number, item: number] {
  return [pmid >>> 22, (pmid >>> 10) & MAX_CLUSTER, pmid & MAX_ITEM];
}

export function checkRange(value: number, min: number, max: number, what: string): void {
  if (!Number.isInteger(value) || value < min || value > max) {
    throw new Error(`${what} is ${value}, but must be a whole number from ${min} to ${max}`);
  }
}
