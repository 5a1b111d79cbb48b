import { REQUEST_BASED_REMEDY, whyNoBins } from '../../../text/request-based.js';
import type { Sample } from '../../source/sample.js';

/** The request-based devices that a report has seen, for which the kernel keeps no histograms. */
export class RequestBasedDevices {
  private readonly seen = new Set<string>();
  private unreported: string[] = [];

  constructor(private readonly isWanted: (device: string) => boolean) {}

  /** `metric` is the index of dmstats.request_based in the sample. */
  note(sample: Sample, metric: number): void {
    sample.names(metric).forEach((device, instance) => {
      if (sample.value(metric, instance) !== 1 || this.seen.has(device)) return;
      this.seen.add(device);
      if (this.isWanted(device)) this.unreported.push(device);
    });
  }

  /** Why the devices seen since the last call have no rows, and what to do. */
  takeWarning(): string | undefined {
    const devices = this.unreported;
    this.unreported = [];
    return devices.length > 0 ? `${whyNoBins(devices)}; ${REQUEST_BASED_REMEDY}` : undefined;
  }
}
