import { listed } from '../output/format.js';
import { nameFilter } from '../options/name-filter.js';
import { reach, type Device, type Topology } from './topology.js';

const lvmPart = (name: string): string => name.replaceAll('-', '--');

/** A test for a mount point, a device's name or path, GROUP/VOLUME, or a group. */
function testFor(typed: string): (device: Device) => boolean {
  const word = typed.trim().replace(/(?<=.)\/+$/, '');
  if (word === '') throw new Error('the name of a device or mount point is empty');
  const name = word.replace(/^\/dev\/(mapper\/)?/, '');
  const volume = name.split('/').map(lvmPart).join('-');
  const names = [name, word, ...(name.includes('/') ? [volume, `${volume}-tpool`] : [])];
  const isInGroup = (device: Device): boolean =>
    !name.includes('/') && device.name.startsWith(`${volume}-`) && device.name[volume.length + 1] !== '-';
  return (device) => device.mountPoints.includes(word) || names.includes(device.name) || isInGroup(device);
}

/** Selects the stacks that contain both a named device and a device that matches the pattern. */
export class StackFilter {
  private readonly tests: ReadonlyMap<string, (device: Device) => boolean>;
  private readonly matches: (name: string) => boolean;
  private readonly found = new Set<string>();
  private readonly tops = new WeakMap<Topology, readonly string[]>();
  private latest: Topology = new Map();

  constructor(
    words: readonly string[],
    private readonly pattern: string | undefined,
  ) {
    this.tests = new Map(words.map((word) => [word, testFor(word)]));
    this.matches = nameFilter(pattern);
  }

  /** The top devices of the selected stacks. */
  readonly topsOf = (topology: Topology): readonly string[] => {
    if (!this.tops.has(topology)) this.tops.set(topology, this.choose(topology));
    return this.tops.get(topology)!;
  };

  /** An error message, if one of the given names has so far been in no stack. */
  get unknownNames(): string | undefined {
    const unknown = [...this.tests.keys()].filter((word) => !this.found.has(word));
    if (unknown.length === 0) return undefined;
    return `no stack has a device or mount point "${unknown.join('" or "')}"${this.examples}`;
  }

  /** Why no stack was chosen. */
  get whyNone(): string {
    if (this.latest.size === 0) return 'there is no device-mapper device';
    return `-R "${this.pattern}" matches no device of the stacks${this.examples}`;
  }

  private get examples(): string {
    const tops = [...this.latest.values()].filter(({ above }) => above.length === 0);
    const names = [...tops.flatMap(({ mountPoints }) => mountPoints), ...tops.map(({ name }) => name)];
    return names.length > 0 ? `; there are ${listed(names)}` : '';
  }

  private choose(topology: Topology): string[] {
    this.latest = topology;
    const devices = [...topology.values()];
    const holding = (chosen: readonly Device[]): Set<string> => {
      const names = chosen.map(({ name }) => name);
      return reach(topology, names, 'above');
    };
    const named = [...this.tests].flatMap(([word, test]) => {
      // An exact device name wins over a volume group of the same name.
      const chosen = topology.has(word) ? [topology.get(word)!] : devices.filter(test);
      if (chosen.length > 0) this.found.add(word);
      return chosen;
    });
    const matching = holding(devices.filter(({ name }) => this.matches(name)));
    const candidates = this.tests.size > 0 ? holding(named) : matching;
    return [...candidates].filter((name) => matching.has(name) && topology.get(name)!.above.length === 0);
  }
}
