import type { Log } from '../../engine/context';
import { describeFailure, isFailure } from '../../platform/failure';

export interface Note {
  code: string;
  message: string;
  runId?: string;
}

/** What a tick did, and what it left undone. Each note goes to the log as well as into the result. */
export class Notes {
  readonly all: Note[] = [];

  constructor(private readonly log: Log) {}

  add(note: Note): void {
    this.all.push(note);
    this.log.info(JSON.stringify(note));
  }

  /** For what needs an operator. */
  warn(note: Note): void {
    this.all.push(note);
    this.log.error(`${note.code}: ${note.message}`);
  }

  fail(error: unknown, runId?: string): void {
    if (!isFailure(error)) this.log.error(error);
    const { code, message } = describeFailure(error);
    this.warn({ code, message: runId ? `Run ${runId} was skipped. ${message}` : message, runId });
  }
}
