/** A name is a letter, then letters, digits and underscores. A label whose value is undefined is left out. */
export type Labels = Readonly<Record<string, string | number | boolean | undefined>>;

const LABEL_NAME = /^[a-zA-Z][a-zA-Z0-9_]{0,254}$/;

export function checkLabels(labels: Labels | undefined, owner: string): void {
  for (const name of Object.keys(labels ?? {})) {
    if (!LABEL_NAME.test(name)) {
      throw new Error(`${owner}: label "${name}" must be a letter, then letters, digits and underscores`);
    }
  }
}
