interface Waiter {
  priority: number;
  start: () => void;
}

/** Bounds how many jobs run at once. The highest priority goes first, and equals go in order of arrival. */
export class JobPool {
  readonly size: number;
  #running = 0;
  /** Ascending, so that the next job is popped from the end. */
  readonly #waiting: Waiter[] = [];

  constructor(size: number) {
    this.size = size;
  }

  async run<T>(job: () => Promise<T>, priority = 0): Promise<T> {
    if (this.#running < this.size) this.#running++;
    else await new Promise<void>((start) => this.#enqueue({ priority, start }));
    try {
      return await job();
    } finally {
      const next = this.#waiting.pop();
      if (next) next.start();
      else this.#running--;
    }
  }

  #enqueue(waiter: Waiter): void {
    let [low, high] = [0, this.#waiting.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#waiting[middle] as Waiter).priority < waiter.priority) low = middle + 1;
      else high = middle;
    }
    this.#waiting.splice(low, 0, waiter);
  }
}

/** Like `Promise.all`, but fails only after every promise has settled, so that the caller can clean up safely. */
export async function allFinished<T>(work: Iterable<Promise<T>>): Promise<T[]> {
  const results = await Promise.allSettled(work);
  return results.map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
}
