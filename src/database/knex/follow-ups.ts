/** What is to happen once some writes are committed. It never rejects. */
export type FollowUp = () => Promise<void>;

const SAVEPOINT = /^\s*savepoint\s+([^\s;]+)/i;
const RELEASE = /^\s*release\s+(?:savepoint\s+)?([^\s;]+)/i;
const ROLLBACK_TO = /^\s*rollback\s+(?:(?:work|transaction)\s+)?to\s+(?:savepoint\s+)?([^\s;]+)/i;
const ROLLBACK = /^\s*(?:rollback|abort)\b/i;
const COMMIT = /^\s*(?:commit|end)\b/i;

export const isWholeRollback = (sql: string): boolean => ROLLBACK.test(sql) && !ROLLBACK_TO.test(sql);

/**
 * The follow-ups of the documents in a transaction of the application's. Its statements decide their fate, since Knex's
 * promise for a transaction also resolves after a rollback.
 */
export class WaitingFollowUps {
  private waiting: FollowUp[] = [];
  /** How many were waiting when each savepoint was made. One that is not here is older than them all. */
  private readonly marks = new Map<string, number>();

  get isEmpty(): boolean {
    return !this.waiting.length;
  }

  add(followUps: readonly FollowUp[]): void {
    this.waiting.push(...followUps);
  }

  take(): FollowUp[] {
    return this.waiting.splice(0);
  }

  /** For each statement of the application's that has succeeded. */
  note(sql: string, hasRolledBack: boolean): void {
    const nameIn = (pattern: RegExp): string | undefined => pattern.exec(sql)?.[1]?.toLowerCase();
    const [made, released, undone] = [SAVEPOINT, RELEASE, ROLLBACK_TO].map(nameIn);
    if (made) this.marks.set(made, this.waiting.length);
    else if (released) this.marks.delete(released);
    else if (undone) this.waiting = this.waiting.slice(0, this.marks.get(undone) ?? 0);
    else if (hasRolledBack || ROLLBACK.test(sql)) this.take();
    // They are not waited for: one may need the connection, which is free only once the commit has been answered.
    else if (COMMIT.test(sql)) for (const followUp of this.take()) void followUp();
  }
}
