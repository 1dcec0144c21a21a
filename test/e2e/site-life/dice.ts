import { createHash } from 'node:crypto';

/**
 * Choices that follow from a seed. Each depends only on its own question, and not on earlier ones, so a step does the
 * same when others are left out of its history.
 */
export class Dice {
  constructor(private readonly seed: string) {}

  for(part: string | number): Dice {
    return new Dice(`${this.seed}/${part}`);
  }

  chance(question: string, probability: number): boolean {
    return this.roll(question) < probability;
  }

  below(question: string, limit: number): number {
    return Math.floor(this.roll(question) * limit);
  }

  pick<T extends string | string[]>(question: string, choices: readonly T[]): T | undefined {
    const rolls = choices.map((choice) => this.roll(`${question} ${choice}`));
    return choices[rolls.indexOf(Math.max(...rolls))];
  }

  weighted<T extends string>(question: string, weights: Record<T, number>): T {
    const choices = Object.entries<number>(weights).flatMap(([name, weight]) => Array<T>(weight).fill(name as T));
    return choices[this.below(question, choices.length)]!;
  }

  private roll(question: string): number {
    return createHash('sha256').update(`${this.seed}?${question}`).digest().readUInt32BE() / 2 ** 32;
  }
}
