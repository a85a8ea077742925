import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";

/** Random choices that follow from a seed. */
export class Dice {
  private readonly random;

  constructor(seed: number) {
    this.random = mersenne(seed);
  }

  below(limit: number): number {
    return uniformInt(this.random, 0, limit - 1);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<const T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)] as T;
  }

  /** Up to `count` different choices. */
  some<T>(choices: readonly T[], count: number): T[] {
    const left = [...choices];
    const chosen: T[] = [];
    while (chosen.length < count && left.length > 0) chosen.push(...left.splice(this.below(left.length), 1));
    return chosen;
  }

  shuffled<T>(choices: readonly T[]): T[] {
    return this.some(choices, choices.length);
  }

  weighted<Key extends string>(weights: Record<Key, number>): Key {
    const keys = Object.keys(weights) as Key[];
    let left = this.below(keys.reduce((sum, key) => sum + weights[key], 0));
    return keys.find((key) => {
      left -= weights[key];
      return left < 0;
    }) as Key;
  }
}
