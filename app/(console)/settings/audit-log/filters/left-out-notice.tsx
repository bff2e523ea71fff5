import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { Notice } from "@/app/_components/notice";
import { leftOut } from "../use-view";

export function LeftOutNotice(): ReactNode {
  const parts = leftOut(useSearchParams());
  if (parts.length === 0) return null;
  return (
    <Notice tone="warn" title="Part of the address isn't applied">
      The list and its export ignore {parts.join(", ")}. This page takes one value for each of its
      own filters.
    </Notice>
  );
}
