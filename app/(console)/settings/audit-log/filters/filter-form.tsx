import type { ComponentProps, ReactNode } from "react";
import { Button } from "@/app/_components/button";
import { Actions, Form } from "@/app/_components/form";

export function FilterForm({ onSubmit, children }: ComponentProps<typeof Form>): ReactNode {
  return (
    <Form disposable onSubmit={onSubmit}>
      {children}
      <Actions>
        <Button type="submit" variant="primary">
          Apply
        </Button>
      </Actions>
    </Form>
  );
}
