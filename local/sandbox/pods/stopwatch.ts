/** Measures for how long at least one piece of work is in progress. */
export class Stopwatch {
  seconds = 0;

  private inProgress = 0;
  private since = 0;

  async time<T>(work: () => Promise<T>): Promise<T> {
    if (this.inProgress++ === 0) this.since = performance.now();
    try {
      return await work();
    } finally {
      if (--this.inProgress === 0) this.seconds += (performance.now() - this.since) / 1000;
    }
  }
}
