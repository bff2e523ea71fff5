import type { Outcome } from "@/lib/ledger/entry";

const either = (words: string): string => words.trim().split(/\s+/).join("|");

const SUCCESS_WORDS = either(`
  ok okay success successful succeeded complete completed done finished pass
  passed true allow allowed accepted approved created nocontent noerror served answered generated
  delivered processed resolved fulfilled cached cachehit hit streamed stop endturn stopsequence eos
  eostoken toolcalls tooluse functioncall`);
/** What may follow one of those, as in `ok_from_cache`. */
const DETAILS = either(
  "successfully cached cache with from after via retry retries fallback warnings",
);

/**
 * A whole status that says success, in lower case and with only its letters and digits. It is a
 * pattern that PostgreSQL reads the same way.
 */
export const SUCCESS_PATTERN = `^(http|status|statuscode)?([23][0-9][0-9])?((${SUCCESS_WORDS})(${DETAILS})*)?$`;

const SUCCESS = new RegExp(SUCCESS_PATTERN);
const DENIED =
  /(?<!\d)(?:40[137]|451)(?!\d)|block|denied|deny|refus|reject|filter|forbid|unauth|authenticat|permission|notallowed|disallow|prohibit|guardrail|safety|moderat|violat|recitation/;
const FAILED =
  /(?<!\d)[45]\d\d(?!\d)|error|fail|timed?out|cancel|abort|limit|overload|unavailable|unreachable|exhaust|exceed|throttl|quota|toomany|insufficient|invalid|badrequest|badgateway|notfound|internal|exception|crash|expired|interrupt|incomplete|unsuccessful|truncat|length|maxtokens|^(?:notok|false)$/;

/** What a call's status says. Undefined for one that says nothing known. */
export function outcomeOf(status: string | number): Outcome | undefined {
  const said = String(status)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
  if (!/^(?:http|status|statuscode)?$/.test(said) && SUCCESS.test(said)) return "success";
  if (DENIED.test(said)) return "denied";
  return FAILED.test(said) ? "failure" : undefined;
}
