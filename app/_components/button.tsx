import { LoaderCircle, type LucideIcon } from "lucide-react";
import Link from "next/link";
import type { ComponentProps, ReactNode } from "react";
import { classes } from "./classes";

const VARIANTS = {
  primary: "bg-ink text-surface hover:bg-ink/85",
  secondary: "border border-edge bg-surface text-ink hover:bg-subtle",
  quiet: "text-muted hover:bg-selected hover:text-ink",
  danger: "bg-bad text-surface hover:bg-bad/85",
};

type Look = { variant?: keyof typeof VARIANTS; icon?: LucideIcon };

function buttonClasses(variant: Look["variant"], children: ReactNode, more?: string): string {
  return classes(
    "inline-flex h-8 shrink-0 items-center justify-center gap-1.5 whitespace-nowrap rounded-md",
    "font-medium disabled:pointer-events-none disabled:opacity-50",
    children ? "px-3" : "w-8",
    VARIANTS[variant ?? "secondary"],
    more,
  );
}

/**
 * With an icon alone, give it an `aria-label`. While `busy` it keeps the focus and does nothing.
 *
 * One that sends or confirms something ignores the second click of a double click. A quick server
 * has answered by then, so it would send again, or dismiss the secret that has just appeared.
 */
export function Button({
  variant,
  icon: Icon,
  busy,
  className,
  children,
  onClick,
  ...props
}: ComponentProps<"button"> & Look & { busy?: boolean }): ReactNode {
  const actsOnce = busy !== undefined || variant === "primary";
  return (
    <button
      type="button"
      title={props["aria-label"]}
      aria-disabled={busy}
      className={buttonClasses(variant, children, className)}
      onClick={(event) => {
        if (busy || (actsOnce && event.detail > 1)) event.preventDefault();
        else onClick?.(event);
      }}
      {...props}
    >
      {busy ? <LoaderCircle className="motion-safe:animate-spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

/** A link that looks like a button. With `download` the browser streams the file to disk. */
export function ButtonLink({
  variant,
  icon: Icon,
  className,
  children,
  ...props
}: ComponentProps<"a"> & Look & { href: string }): ReactNode {
  const Anchor = props.download ? "a" : Link;
  return (
    <Anchor className={buttonClasses(variant, children, className)} {...props}>
      {Icon && <Icon />}
      {children}
    </Anchor>
  );
}
