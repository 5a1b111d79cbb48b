/** The parser refuses a document as soon as it exceeds one of these. */
export const JSON_LIMITS = Object.freeze({
  /** For a source given as a string, this limits its length. */
  bytes: 64 * 2 ** 20,
  depth: 256,
  values: 2_000_000,
  /** An object takes some 200 bytes of memory, so a document must average this much text for each. */
  charactersPerObject: 12,
  charactersPerArray: 4,
  /** How many characters a document may be short of those averages, so that small documents always pass. */
  charactersShort: 1_200_000,
  /** Converting to a bigint takes more than linear time. */
  numberLength: 1000,
  /** V8 hashes a very long string by its length alone, which would make a map of them quadratic. */
  keyLength: 8192,
});
