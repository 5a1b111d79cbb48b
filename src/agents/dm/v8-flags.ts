// The installer starts the agent with these, which save up to 9 MB where there is too little work to need speed.
export const FAVOUR_MEMORY: readonly string[] = ['--no-opt', '--optimize-for-size'];
const FAVOUR_SPEED: readonly string[] = ['--opt', '--no-optimize-for-size'];

const SMALL_HOST = { devices: 25, volumes: 100, counters: 1000 };

let isFavouringMemory = FAVOUR_MEMORY.every((flag) => process.execArgv.includes(flag));

/** Turns V8's optimizing compiler on for good, once the host has more of something than a small one does. */
export function adaptToSize(of: keyof typeof SMALL_HOST, count: number): void {
  if (!isFavouringMemory || count <= SMALL_HOST[of]) return;
  isFavouringMemory = false;
  void import('node:v8').then(({ setFlagsFromString }) => FAVOUR_SPEED.forEach((flag) => setFlagsFromString(flag)));
}
