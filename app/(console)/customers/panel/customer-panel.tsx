import { Download, Eraser, Pencil, Scale } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useApi } from "@/app/_client/use-api";
import { Button, ButtonLink } from "@/app/_components/button";
import { Section } from "@/app/_components/card";
import { Dialog } from "@/app/_components/dialog";
import { Editing } from "@/app/_components/editing";
import { Facts } from "@/app/_components/facts";
import { Loaded } from "@/app/_components/loaded";
import { Notice } from "@/app/_components/notice";
import { Time } from "@/app/_components/time";
import type { Customer, Page } from "@/lib/client/types";
import { ValueTable } from "../../settings/audit-log/entry/field-tables";
import { CustomerDialog, shownCustomer } from "../edit/customer-dialog";
import { RecordList } from "./record-list";

function Fields({ customer }: { customer: Customer }): ReactNode {
  const { name, email, attributes, createdAt, updatedAt } = customer;
  return (
    <>
      <Facts
        facts={[
          ["Name", name],
          ["Email", email],
          ["Added", <Time key="added" value={createdAt} />],
          ["Updated", <Time key="updated" value={updatedAt} />],
        ]}
      />
      {Object.keys(attributes ?? {}).length > 0 && (
        <Section title="Attributes">
          <ValueTable label="Attributes" value={attributes} />
        </Section>
      )}
    </>
  );
}

export function CustomerPanel({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const found = useApi<Page<Customer>>("/customers", { query: { customerId: id } });
  const [editing, setEditing] = useState<Customer>();
  const customer = found.data?.data[0];
  const isErased = customer?.createdAt !== editing?.createdAt;
  const link = (path: string, what: string): string =>
    `${path}?${new URLSearchParams({ new: what, subject: id })}`;
  return (
    <Dialog shape="panel" title={id} description="Customer" onClose={onClose}>
      <div className="flex flex-wrap gap-2">
        <ButtonLink icon={Download} href={link("/privacy-requests", "export")}>
          Export data
        </ButtonLink>
        <ButtonLink icon={Eraser} href={link("/privacy-requests", "delete")}>
          Erase
        </ButtonLink>
        <ButtonLink icon={Scale} href={link("/legal-holds", "hold")}>
          Place a hold
        </ButtonLink>
        {customer && (
          <Button icon={Pencil} onClick={() => setEditing(customer)}>
            Edit
          </Button>
        )}
      </div>
      <Loaded query={found}>
        {() =>
          customer ? (
            <Fields customer={customer} />
          ) : (
            <Notice>No customer has this ID. Any records that name it are below.</Notice>
          )
        }
      </Loaded>
      <RecordList kind="interactions" customerId={id} />
      <RecordList kind="decision-traces" customerId={id} />
      <RecordList kind="metrics" customerId={id} />
      {editing && (
        <Editing
          writesOnlyShown
          latest={customer && !isErased ? customer : editing}
          shown={shownCustomer}
        >
          {(edit) => (
            <CustomerDialog edit={edit} isErased={isErased} onClose={() => setEditing(undefined)} />
          )}
        </Editing>
      )}
    </Dialog>
  );
}
