import type { JobPool } from "../../system/pool.ts";

const queues = new WeakMap<JobPool, Promise<unknown>>();

/** Takes `count` slots of the pool, and returns what frees them. Callers queue, or two could each hold half and deadlock. */
function take(pool: JobPool, count: number): Promise<() => void> {
  const gatherAll = async (): Promise<() => void> => {
    let free = (): void => {};
    const freed = new Promise<void>((resolve) => {
      free = resolve;
    });
    const takeOne = (taken: () => void): Promise<void> =>
      pool.run(() => {
        taken();
        return freed;
      });
    await Promise.all(Array.from({ length: count }, () => new Promise<void>(takeOne)));
    return free;
  };
  const taking = (queues.get(pool) ?? Promise.resolve()).then(gatherAll);
  queues.set(pool, taking);
  return taking;
}

/** The pool's slots that another tool's jobs fill, so that -j bounds all targets together. */
export class JobSlots {
  readonly #take: () => Promise<() => void>;
  #free: Promise<() => void>;
  #pauses = 0;

  constructor(pool: JobPool, count: number) {
    this.#take = () => take(pool, count);
    this.#free = this.#take();
  }

  async taken(): Promise<void> {
    await this.#free;
  }

  async release(): Promise<void> {
    (await this.#free)();
  }

  /** Lends the slots to work that the tool is waiting for, such as building a C++ library. */
  async lendTo(work: () => Promise<unknown>): Promise<void> {
    if (this.#pauses++ === 0) await this.release();
    try {
      await work();
    } finally {
      // Not waited for: the tool's other jobs have kept running anyway.
      if (--this.#pauses === 0) this.#free = this.#take();
    }
  }
}
