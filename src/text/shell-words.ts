/** Joins the words into a shell command line, quoting those that need it. */
export function quote(...words: string[]): string {
  return words.map((word) => (/^[\w./=+:@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(' ');
}

/** The reverse of `quote`. */
export function unquote(text: string): string[] {
  return (text.match(/(?:'[^']*'|\\'|[^ '\\])+/g) ?? []).map((word) => word.replace(/'([^']*)'|\\(')/g, '$1$2'));
}
