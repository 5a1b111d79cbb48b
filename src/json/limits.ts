/** What a document may cost. One that goes beyond is refused at that point. */
export const JSON_LIMITS = Object.freeze({
  /** For a string, its length. */
  bytes: 64 * 2 ** 20,
  depth: 256,
  /** Size alone does not bound memory: the three bytes of "{}," become some two hundred. */
  values: 2_000_000,
  /** Converting to a bigint takes more than linear time. */
  numberLength: 1000,
  /** V8 hashes a very long string by its length alone, which would make a map of them quadratic. */
  keyLength: 8192,
});
