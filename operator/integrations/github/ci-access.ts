import { isServiceError } from '../../lib/http/service-error.ts';

/** A fine-grained token can never read `checks`, and `actions` is a permission that any credential may lack. */
type Source = 'checks' | 'actions';

/** No ETag covers a refusal, so each costs quota. */
const ASK_AGAIN_AFTER = 5 * 60_000;

/** Which of GitHub's two accounts of CI the credential has been refused. */
export class CiAccess {
  readonly #refusedAt = new Map<Source, number>();

  lacks(source: Source): boolean {
    return this.#refusedAt.has(source);
  }

  /** Undefined if the credential has no right to it. Any other 403, such as an IP allow list's, is an error. */
  async read<T>(source: Source, call: () => Promise<T>): Promise<T | undefined> {
    if (Date.now() - (this.#refusedAt.get(source) ?? -Infinity) < ASK_AGAIN_AFTER) return undefined;
    try {
      const answer = await call();
      this.#refusedAt.delete(source);
      return answer;
    } catch (error) {
      if (!isServiceError(error, 'Forbidden') || !/resource not accessible/i.test(error.message)) throw error;
      this.#refusedAt.set(source, Date.now());
      return undefined;
    }
  }
}

export const NEITHER_READABLE =
  'GitHub shows the credential neither check runs nor workflow runs; grant it access to Actions or, if it is an App, to Checks.';
export const CHECK_RUNS_HIDDEN =
  'The credential cannot read check runs, as no fine-grained token can, so only Actions and commit statuses are seen, and not the check runs of other Apps.';
