/**
 * What a failure means to the caller: `failed`, something broke; `usage`, the input is wrong;
 * `refused`, the answer is no or not yet.
 */
export type FailureKind = 'failed' | 'usage' | 'refused';

/** A failure as it travels in results and is stored with a run. */
export interface FailureRecord {
  kind: FailureKind;
  code: string;
  message: string;
}

/** An expected failure. Its message gives the cause and the remedy, and never contains a secret. */
export class Failure extends Error implements FailureRecord {
  override readonly name = 'Failure';

  constructor(
    readonly kind: FailureKind,
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  static from({ kind, code, message }: FailureRecord): Failure {
    return new Failure(kind, code, message);
  }
}

/** Describes anything thrown, without its stack or its attachments. */
export function describeFailure(error: unknown): FailureRecord {
  if (error instanceof Failure) return { kind: error.kind, code: error.code, message: error.message };
  const cause = error instanceof Error ? error.message : String(error);
  return { kind: 'failed', code: 'unexpected', message: `Unexpected error (${cause}); please report it.` };
}

export function isFailure(error: unknown, ...codes: string[]): error is Failure {
  return error instanceof Failure && (codes.length === 0 || codes.includes(error.code));
}
