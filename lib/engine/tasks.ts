/** Pieces of work that fail one by one, such as a queue's messages: what has been made so far of each that is going well. */
export class Tasks<Work> {
  readonly #entries: { id: string; work: Work }[];
  readonly #fail: (id: string, error: unknown) => void;

  constructor(entries: { id: string; work: Work }[], fail: (id: string, error: unknown) => void) {
    this.#entries = entries;
    this.#fail = fail;
  }

  /** Tasks whose failures are gathered in `faults`. */
  static of<Work>(all: Work[], faults: unknown[]): Tasks<Work> {
    const entries = all.map((work) => ({ id: '', work }));
    return new Tasks(entries, (_, fault) => faults.push(fault));
  }

  get work(): Work[] {
    return this.#entries.map(({ work }) => work);
  }

  filter(isKept: (work: Work) => boolean): Tasks<Work> {
    return this.split((work) => (isKept(work) ? [work] : []));
  }

  /** Makes several pieces of one task, which fails if any of them does. */
  split<Piece>(piecesOf: (work: Work) => Piece[]): Tasks<Piece> {
    const pieces = this.#entries.flatMap(({ id, work }) => piecesOf(work).map((piece) => ({ id, work: piece })));
    return new Tasks(pieces, this.#fail);
  }

  /** Runs a step for all tasks at once. One that throws has failed; one with no result is done. */
  async each<Next>(step: (work: Work) => Next | undefined | Promise<Next | undefined>): Promise<Tasks<Next>> {
    const results = await Promise.all(
      this.#entries.map(async ({ id, work }) => {
        try {
          const next = await step(work);
          return next === undefined ? [] : [{ id, work: next }];
        } catch (error) {
          this.#fail(id, error);
          return [];
        }
      }),
    );
    return new Tasks(results.flat(), this.#fail);
  }

  /** Runs one step for all tasks, if there are any. If it throws, they have all failed. */
  async together(step: (work: Work[]) => Promise<unknown>): Promise<void> {
    try {
      if (this.#entries.length > 0) await step(this.work);
    } catch (error) {
      for (const { id } of this.#entries) this.#fail(id, error);
    }
  }

  /** Runs a step for each group of tasks with the same key, side by side. It is given the group and its first. */
  async inGroups(keyOf: (work: Work) => string, step: (group: Tasks<Work>, first: Work) => Promise<unknown>) {
    const leaders = new Map(this.work.toReversed().map((work) => [keyOf(work), work]));
    const runGroup = ([key, first]: [string, Work]) => {
      const group = this.filter((work) => keyOf(work) === key);
      return group.together(() => step(group, first));
    };
    await Promise.all([...leaders].map(runGroup));
  }
}
