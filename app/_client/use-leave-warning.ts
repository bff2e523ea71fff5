import { useEffect } from "react";

const QUESTION = "You have changes that aren't saved. Leave anyway?";

/** One for each editor on screen. It says whether that editor holds unsaved work. */
const editors = new Set<() => boolean>();

/** Where the editors are. When the page hears of Back, the address has changed already. */
let place: { href: string; state: unknown } | undefined;

/** Keeps the browser from asking a second time, when the answer led to a full page load. */
let hasAgreed = false;

const hasUnsavedWork = (): boolean => [...editors].some((isUnsaved) => isUnsaved());

const withoutHash = (href: string): string => new URL(href, location.href).href.replace(/#.*/, "");

function rememberPlace(): void {
  place = { href: location.href, state: history.state };
}

/**
 * Asks before unsaved work is left by a link, Back, a reload or closing the tab. A function is
 * asked at that moment.
 */
export function useLeaveWarning(isUnsaved: boolean | (() => boolean)): void {
  useEffect(() => {
    const editor = typeof isUnsaved === "function" ? isUnsaved : () => isUnsaved;
    editors.add(editor);
    rememberPlace();
    return () => void editors.delete(editor);
  });
}

/** Asks, if there is unsaved work. Call it before leaving the page in any other way. */
export function mayLeave(href?: string): boolean {
  if (!hasUnsavedWork() || (href && withoutHash(href) === withoutHash(location.href))) return true;
  hasAgreed = confirm(QUESTION);
  return hasAgreed;
}

function onClick(event: MouseEvent): void {
  onUse();
  const link = event.target instanceof Element && event.target.closest("a[href]");
  if (!(link instanceof HTMLAnchorElement)) return;
  const opensElsewhere =
    link.target === "_blank" || event.ctrlKey || event.metaKey || event.shiftKey;
  if (opensElsewhere || link.hasAttribute("download") || mayLeave(link.href)) return;
  event.preventDefault();
  event.stopPropagation();
}

/** The user is still here, so an earlier answer doesn't count for what they do next. */
function onUse(): void {
  hasAgreed = false;
  rememberPlace();
}

/** Back can't be cancelled. The router is kept from hearing of it, and the address is put back. */
function onPopState(event: PopStateEvent): void {
  if (!place || mayLeave(place.href)) return;
  event.stopImmediatePropagation();
  history.pushState(place.state, "", place.href);
}

function onUnload(event: Event): void {
  if (!hasAgreed && hasUnsavedWork()) event.preventDefault();
}

/** Call it once, before the router starts: listeners on `window` run in the order that they came. */
export function watchLeaving(): () => void {
  const stop = new AbortController();
  const options = { capture: true, signal: stop.signal };
  addEventListener("click", onClick, options);
  addEventListener("input", onUse, options);
  addEventListener("popstate", onPopState, options);
  addEventListener("beforeunload", onUnload, options);
  return () => stop.abort();
}
