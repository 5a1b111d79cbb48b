declare const opaque: unique symbol;

/** Numbers that the addon can read again without the event loop. See native/number_source.h. */
export interface NumberSource {
  readonly [opaque]: 'NumberSource';
}
