/** How the damage in a resumed log compares with what its latest resumption accepted. */
export const DAMAGE_FINDINGS = ["accepted", "unrecorded", "possibly_new", "new"] as const;
export type DamageFinding = (typeof DAMAGE_FINDINGS)[number];

const NO_RECORD = "The resumption has no list of the damage that it accepted";
const RESUME_AGAIN = "Once the operator has looked into it, resuming again makes that list.";

/** The same words for the console, the command and the reports. */
export const DAMAGE_SENTENCES: Record<DamageFinding, string> = {
  accepted:
    "The operator accepted this damage when resuming the log. A check of every entry found none that wasn't accepted.",
  unrecorded: `The log was resumed after a break at this entry, and a check of every entry found no other. ${NO_RECORD}, so it can't be told whether this one was changed again. ${RESUME_AGAIN}`,
  possibly_new: `${NO_RECORD}, so it can't be told whether this is older or newer. ${RESUME_AGAIN}`,
  new: "This is new damage: it isn't what the operator accepted when resuming the log.",
};
