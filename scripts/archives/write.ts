import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export interface ArchiveMetric {
  /** Metrics with the same number share their instances. Without one, the only instance is "". */
  readonly indom?: number;
  /** u64 by default. */
  readonly type?: '32' | 'u32' | '64' | 'u64' | 'float' | 'double' | 'string';
  /** counter by default. */
  readonly semantics?: 'counter' | 'instant' | 'discrete';
  readonly units?: string;
}

export interface ArchiveSample {
  /** In seconds since the epoch. */
  readonly time: number;
  /** By metric, then instance. */
  readonly values: Readonly<Record<string, Readonly<Record<string, number | string>>>>;
}

export interface Archive {
  readonly host?: string;
  readonly zone?: string;
  readonly metrics: Readonly<Record<string, ArchiveMetric>>;
  /** "gap" is the mark that pmlogger leaves where it has missed something. */
  readonly samples: readonly (ArchiveSample | 'gap')[];
}

/** Writes a real archive of made-up values, for tests and benchmarks. Returns `path`, its base name. */
export function writeArchive(path: string, { host = 'sample', zone = 'UTC', metrics, samples }: Archive): string {
  const lines = [{ host, zone, metrics }, ...samples].map((line) => `${JSON.stringify(line)}\n`);
  // PCP's module is installed for the system's Python alone.
  execFileSync('/usr/bin/python3', [join(import.meta.dirname, 'write.py'), path], { input: lines.join('') });
  return path;
}
