/** A document whose numbers are held as `N`. Objects are maps, which keep key order and are safe from "__proto__". */
export type Tree<N> = null | boolean | string | N | Tree<N>[] | Map<string, Tree<N>>;

/** A number is a bigint where it is written as an integer that a double may not hold exactly. */
export type JsonValue = Tree<number | bigint>;
export type JsonObject = Map<string, JsonValue>;
