"use client";

import { Command } from "cmdk";
import { Plus, Search } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useEffect, useState } from "react";
import { useCaller } from "../../_client/caller";
import { mayLeave } from "../../_client/use-leave-warning";
import { Button } from "../button";
import { Dialog } from "../dialog";
import { type Destination, logLink, NAVIGATION } from "./navigation";

const ACTIONS: Destination[] = [
  ["Export a person's data", "/privacy-requests?new=export"],
  ["Erase a person", "/privacy-requests?new=delete"],
  ["Place a legal hold", "/legal-holds?new=hold"],
].map(([label = "", href = ""]) => ({
  group: "Actions",
  label,
  href,
  icon: Plus,
  permission: "admin",
}));

function Palette({ onClose }: { onClose: () => void }): ReactNode {
  const router = useRouter();
  const { permissions } = useCaller();
  const [typed, setTyped] = useState("");
  const text = typed.trim();
  const words = text.toLowerCase().split(/\s+/);
  const matching = [...NAVIGATION, ...ACTIONS].filter(({ label }) =>
    words.every((word) => label.toLowerCase().includes(word)),
  );
  const search: Destination = {
    group: "Search",
    label: `Search the audit log for “${text}”`,
    href: logLink({ q: text }),
    icon: Search,
    permission: "audit:read",
  };
  const offered = [...matching, ...(text ? [search] : [])].filter(({ permission }) =>
    permissions.includes(permission),
  );
  return (
    <Dialog title="Go to" onClose={onClose}>
      <Command label="A page, an action or words to search for" shouldFilter={false} loop>
        <Command.Input
          className="control"
          placeholder="A page, an action or words to search for"
          value={typed}
          onValueChange={setTyped}
        />
        <Command.List className="mt-3 max-h-80 overflow-y-auto">
          <Command.Empty className="px-2 text-muted">Nothing matches.</Command.Empty>
          {offered.map(({ label, href, group, icon: Icon }) => (
            <Command.Item
              key={group === "Search" ? group : href}
              value={group === "Search" ? group : href}
              className="flex h-8 cursor-pointer items-center gap-2.5 rounded-md px-2 aria-selected:bg-selected"
              onSelect={() => {
                onClose();
                if (mayLeave(href)) router.push(href);
              }}
            >
              <Icon />
              <span className="min-w-0 flex-1 truncate">{label}</span>
              <span className="text-muted text-xs">{group}</span>
            </Command.Item>
          ))}
        </Command.List>
      </Command>
    </Dialog>
  );
}

export function CommandPalette(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== "k" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      // Leaving from under another dialog would lose what was typed in it.
      if (!document.querySelector("[role=dialog]")) setOpen(true);
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  return (
    <>
      <Button
        variant="quiet"
        icon={Search}
        aria-label="Go to (Ctrl+K)"
        aria-keyshortcuts="Control+K Meta+K"
        onClick={() => setOpen(true)}
      />
      {isOpen && <Palette onClose={() => setOpen(false)} />}
    </>
  );
}
