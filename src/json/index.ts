export { JsonSyntaxError } from './errors.js';
export { JSON_LIMITS } from './limits.js';
export { parseJson } from './parse.js';
export { valueAt } from './pointer.js';
export type { JsonObject, JsonValue } from './value.js';
