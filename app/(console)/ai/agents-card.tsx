import { Bot, Plus } from "lucide-react";
import { useQueryState } from "nuqs";
import { type ReactNode, useState } from "react";
import { useCan } from "@/app/_client/caller";
import { useApi } from "@/app/_client/use-api";
import { useLastListed } from "@/app/_client/use-last-listed";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { EmptyState } from "@/app/_components/empty-state";
import { Loaded } from "@/app/_components/loaded";
import { type Column, Table } from "@/app/_components/table";
import type { Agent } from "@/lib/client/types";
import { AgentDialog } from "./agent-dialog";
import { AgentPanel } from "./agent-panel";

const COLUMNS: Column<Agent>[] = [
  {
    header: "Agent",
    width: "w-2/5 md:w-1/4",
    cell: ({ name }) => (
      <button type="button" title={name} className="block max-w-full truncate font-medium">
        {name}
      </button>
    ),
  },
  { header: "Allowed tools", cell: ({ tools }) => tools.join(", ") || "None" },
  { header: "Bound keys", width: "w-32", optional: true, cell: ({ keys }) => keys.length },
];

export function AgentsCard(): ReactNode {
  const list = useApi<{ agents: Agent[] }>("/agents");
  const [openName, open] = useQueryState("agent", { history: "push" });
  const [isAdding, setAdding] = useState(false);
  const [opened, isDeleted] = useLastListed(list.data?.agents, ({ name }) => name === openName);
  const register = useCan("admin") && (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      Register agent
    </Button>
  );
  return (
    <Card
      flush
      title="Agents"
      description="The gate allows each its own tools and no others. Kairn doesn't run tools, so this holds only where the agent's host asks first."
      action={register}
    >
      <Loaded query={list}>
        {({ agents }) =>
          agents.length > 0 ? (
            <Table
              label="Agents"
              columns={COLUMNS}
              rows={agents}
              rowKey={({ name }) => name}
              onRowClick={({ name }) => open(name)}
            />
          ) : (
            <EmptyState
              icon={Bot}
              title="No agents yet"
              description="An agent that is registered asks Kairn before it runs a tool, and every answer goes into the log."
            />
          )
        }
      </Loaded>
      {isAdding && <AgentDialog onClose={() => setAdding(false)} />}
      {opened && <AgentPanel agent={opened} isDeleted={isDeleted} onClose={() => open(null)} />}
    </Card>
  );
}
