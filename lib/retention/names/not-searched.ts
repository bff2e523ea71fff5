import { z } from "zod";

/** A source that was passed over or didn't answer, by its name. */
export const NotSearched = z.object({ source: z.string(), reason: z.string() });
export type NotSearched = z.infer<typeof NotSearched>;
