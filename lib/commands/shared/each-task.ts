import { gravest, report } from '../../cli/output.ts';
import { makeRoomFor } from '../../cli/records.ts';
import { explainError } from '../../errors/dispatch-error.ts';

/** A fault in one task is reported and the rest go on. Gives the gravest exit status. */
export async function forEachTask(ids: readonly string[], act: (id: string) => Promise<void>): Promise<number> {
  let status = 0;
  makeRoomFor(ids);
  for (const id of ids) {
    await act(id).catch((error: unknown) => {
      status = gravest(status, report([explainError(error)]));
    });
  }
  return status;
}
