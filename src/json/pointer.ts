import { visible } from '../text/visible.js';
import type { JsonValue, Tree } from './value.js';

const INDEX = /^(?:0|[1-9]\d*)$/;

/** The keys and indexes that an RFC 6901 pointer names. As in pmjsonGet(3), the leading slash is optional. */
export function parsePointer(pointer: string): string[] {
  if (pointer === '') return [];
  const steps = (pointer.startsWith('/') ? pointer.slice(1) : pointer).split('/');
  if (!pointer.includes('~')) return steps;
  if (/~(?![01])/.test(pointer)) {
    throw new SyntaxError(`bad pointer "${visible(pointer)}": within a key, write "~" as "~0" and "/" as "~1"`);
  }
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function resolveSteps<N>(root: Tree<N>, steps: readonly string[]): Tree<N> | undefined {
  let value: Tree<N> | undefined = root;
  for (const step of steps) {
    if (value instanceof Map) value = value.get(step);
    else if (Array.isArray(value) && INDEX.test(step)) value = value[Number(step)];
    else return undefined;
  }
  return value;
}

/** Undefined where the document has nothing. Throws only for a malformed pointer. */
export function valueAt(root: JsonValue, pointer: string): JsonValue | undefined {
  return resolveSteps<number | bigint>(root, parsePointer(pointer));
}
