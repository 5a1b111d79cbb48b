import type { Context, PcpRecord } from '../../native/pmapi.js';
import { openContext } from './context.js';
import { withErrorContext } from './pcp-errors.js';
import { warn } from '../output/print.js';
import { Layout, Sample } from './sample.js';

/** A connection to pmcd. */
export class LiveHost {
  readonly description: string;
  private context: Context;

  constructor(private readonly name: string) {
    this.description = name === 'local:' ? 'the local pmcd' : `pmcd on ${name}`;
    this.context = this.connect();
  }

  hostname(): string {
    return this.context.hostname();
  }

  zone(): string {
    return withErrorContext(`${this.description} tells no zone`, () => this.context.zone());
  }

  has(metric: string): boolean {
    return this.context.has(metric);
  }

  instanceLabels(metric: string): string[] {
    return this.context.instanceLabels(metric);
  }

  /** One record, or none where no metric can be read. */
  fetch(metrics: readonly string[]): { metricErrors: (string | null | undefined)[]; records: PcpRecord[] } {
    return this.reading(() => {
      const metricErrors = this.context.selectRecords(metrics, 0);
      const record = this.context.readRecord();
      return { metricErrors, records: record ? [record] : [] };
    });
  }

  /** A sample whenever one is due. While pmcd is lost, they have no values. */
  async *watch(metrics: readonly string[], due: AsyncIterable<number>): AsyncGenerator<Sample[]> {
    this.select(metrics);
    const nothing = new Layout(metrics.map(() => []));
    let layout = nothing;
    let outage: Error | undefined;
    for await (const taken of due) {
      let sample: Sample;
      try {
        if (outage) this.reconnect(metrics);
        const { names, errors, times, values } = this.reading(() => this.context.read(1)!);
        if (taken === 0 && errors.every((error) => error)) {
          throw new Error(`cannot read ${this.description}: ${metrics[0]}: ${errors[0]}`);
        }
        if (names) layout = new Layout(names);
        sample = new Sample(times[0]!, layout, values, 0);
        outage = undefined;
      } catch (error) {
        if (taken === 0) throw error;
        if (!outage) warn(`lost ${this.description}, and will keep trying`);
        outage = error as Error;
        sample = nothing.gap(Date.now() * 1000);
      }
      yield [sample];
    }
    if (outage) throw outage;
  }

  close(): void {
    this.context.close();
  }

  private connect(): Context {
    return withErrorContext(`cannot reach ${this.description}`, () => openContext('host', this.name));
  }

  private reading<Value>(work: () => Value): Value {
    return withErrorContext(`cannot read ${this.description}`, work);
  }

  private select(metrics: readonly string[]): void {
    this.reading(() => this.context.select(metrics, 0));
  }

  // Not pmReconnectContext, which waits up to 80 s between attempts.
  private reconnect(metrics: readonly string[]): void {
    this.context.close();
    this.context = this.connect();
    this.select(metrics);
  }
}
