// A server that doesn't know a model's template passes its reasoning on as part of the answer.
// Models mark it as <think>, <seed:think>, [THINK], ◁think▷ or <|START_THINKING|>, among others.
const NAME = "(?:\\w{1,12}:)?(?:think(?:ing)?|thoughts?|reason(?:ing)?|reflection|scratchpad)";
const OPENING = `[<◁]${NAME}[>▷]|\\[think\\]|<\\|(?:start_thinking|begin_of_thought)\\|>|<\\|channel\\|>(?:analysis|commentary)`;
const CLOSING = `[<◁]/${NAME}[>▷]|\\[/think\\]|<\\|(?:end_thinking|end_of_thought)\\|>`;
/** All that stands before one of these is reasoning. */
const ANSWER_START = "<\\|channel\\|>final<\\|message\\|>|\\[begin final response\\]";
const TAGS = new RegExp(`(?<opening>${OPENING})|(?<closing>${CLOSING})|${ANSWER_START}`, "gi");
const WRAPPERS =
  /<\/?(?:answer|response)>|<\|(?:(?:start|end)_response|(?:begin|end)_of_solution|return|end)\|>|\[end final response\]/gi;

/** The answer without the model's reasoning. Undefined where the reasoning never ends. */
export function stripReasoning(text: string): string | undefined {
  let answer = "";
  let isReasoning = false;
  let from = 0;
  for (const { 0: tag, index, groups } of text.matchAll(TAGS)) {
    if (groups?.opening && !isReasoning) answer += text.slice(from, index);
    // Where the opening tag was part of the prompt, the closing one stands alone.
    const isPaired = groups?.opening || (groups?.closing && isReasoning);
    if (!isPaired) answer = "";
    isReasoning = Boolean(groups?.opening);
    from = index + tag.length;
  }
  return isReasoning ? undefined : (answer + text.slice(from)).replace(WRAPPERS, "").trim();
}
