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
  /** The time left until a reading is given up, in milliseconds. */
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

/** Logs a fault that cost a reading only some of its rows, and counts it in the family's health. */
export type ReportFault = (kind: 'error' | 'timeout', message: string) => void;

/** Lets families share one reading in each request. While a reading is still out, no second one starts. */
export function shared<Value>(read: (request: Request) => Promise<Value>): (request: Request) => Promise<Value> {
  const readings = new WeakMap<Request, Promise<Value>>();
  let isOut = false;
  const readAlone = async (request: Request): Promise<Value> => {
    if (isOut) throw new PcpError('PM_ERR_AGAIN', 'an earlier reading has not come back');
    isOut = true;
    try {
      return await read(request);
    } finally {
      isOut = false;
    }
  };
  return (request) => {
    const reading = readings.get(request) ?? readAlone(request);
    readings.set(request, reading);
    return reading;
  };
}
