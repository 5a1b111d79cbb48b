import { SingleFlight } from '../../system/single-flight.js';
import { PcpError } from './errors.js';

export interface FamilyHealth {
  readonly family: string;
  readings: number;
  microseconds: number;
  errors: number;
  timeouts: number;
}

/** One request of a client, as the families that it needs see it. */
export interface Request {
  /** The milliseconds left until the deadline for readings. */
  msLeft(): number;
  /** Whether the client asked for this metric's values. */
  wants(metric: string): boolean;
  /**
   * The only instances of an indom that the client wants: none if it did not ask for the indom, and undefined if it
   * wants all. A reading may leave the others out.
   */
  instancesWanted(serial: number): readonly string[] | undefined;
  health(): readonly Readonly<FamilyHealth>[];
}

/** Logs an error or timeout that affected only some rows, and counts it in the family's health. */
export type ReportFault = (kind: 'error' | 'timeout', message: string) => void;

/** Lets families share one reading in each request. While a reading is pending, no second one starts. */
export function shared<Value>(read: (request: Request) => Promise<Value>): (request: Request) => Promise<Value> {
  const readings = new WeakMap<Request, Promise<Value>>();
  const flight = new SingleFlight<Value>();
  const startReading = async (request: Request): Promise<Value> => {
    if (flight.pending) throw new PcpError('PM_ERR_AGAIN', 'an earlier reading has not come back');
    return await flight.run(() => read(request));
  };
  return (request) => {
    const reading = readings.get(request) ?? startReading(request);
    readings.set(request, reading);
    return reading;
  };
}
