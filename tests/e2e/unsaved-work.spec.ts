import { startReceiver } from "../support/receiver";
import { button, copyable, dialog, field } from "./actions";
import { expect, test } from "./fixtures";

const link = (page, name) => page.getByRole("link", { name, exact: true });
const back = (page) => page.evaluate(() => history.back());

/** Does something that must bring the question, and answers it. */
async function answering(page, answer, leave) {
  const asked = page.waitForEvent("dialog").then(async (question) => {
    await question[answer]();
    return question.message();
  });
  await leave();
  expect(await asked).toContain("aren't saved");
}

test("a page with unsaved work asks before a link, the palette, Back or signing out", async ({
  page,
  tenant: _,
}) => {
  const strict = page.getByRole("switch", { name: "Strict mode" });
  await page.goto("/pipelines");
  await link(page, "Redaction").click();
  await strict.check();

  async function palette() {
    await page.keyboard.press("Control+k");
    await page.getByRole("option", { name: "Webhooks" }).click();
  }
  async function signOut() {
    await page.getByRole("button", { name: /^Account/ }).click();
    await page.getByRole("menuitem", { name: "Sign out" }).click();
  }
  const byLink = () => link(page, "Webhooks").click();
  for (const leave of [byLink, palette, signOut, () => back(page), () => back(page)]) {
    await answering(page, "dismiss", leave);
    await expect(page).toHaveURL("/settings/redaction");
    await expect(strict).toBeChecked();
  }
  await answering(page, "accept", () => back(page));
  await expect(page).toHaveURL("/pipelines");

  await link(page, "New pipeline").click();
  await field(page, "Name").fill("Mine");
  await answering(page, "dismiss", () => back(page));
  await expect(field(page, "Name")).toHaveValue("Mine");
  await answering(page, "accept", () => link(page, "Redaction").click());

  // Nobody answers from here on, so a question would keep the page where it is.
  await strict.check();
  await button(page, "Save rules").click();
  await expect(page.getByText("Saved.")).toBeVisible();
  await byLink();
  await expect(page).toHaveURL("/webhooks");
});

test("agreeing to leave once doesn't silence the question for later work", async ({
  page,
  tenant,
}) => {
  await tenant.api("PUT", "/pii/rules", { patterns: [{ name: "STAFF", pattern: "S-[0-9]{6}" }] });
  await page.goto("/settings/redaction");
  await page.getByRole("switch", { name: "Strict mode" }).check();
  await answering(page, "accept", () => link(page, "Webhooks").click());
  await expect(page).toHaveURL("/webhooks");
  await link(page, "Redaction").click();
  // This edit is made by a click alone.
  await page.getByRole("button", { name: /^Remove/ }).click();
  await expect(page.getByText("You have unsaved changes.")).toBeVisible();
  const isAsked = await page.evaluate(
    () => !dispatchEvent(new Event("beforeunload", { cancelable: true })),
  );
  expect(isAsked).toBe(true);
});

test("a dialog asks before Back once something in it has changed", async ({ page, tenant }) => {
  await tenant.api("POST", "/customers", { customerId: "c-1", attributes: { city: "Oslo" } });
  await page.goto("/customers");
  await page.getByRole("row", { name: /c-1/ }).click();
  await button(page, "Edit").click();
  await field(page, "Name").fill("Typed");
  await answering(page, "dismiss", () => back(page));
  await expect(page).toHaveURL(/customer=c-1/);
  await expect(field(page, "Name")).toHaveValue("Typed");

  await field(page, "Name").fill("");
  await dialog(page)
    .getByRole("button", { name: /^Remove/ })
    .click();
  await answering(page, "dismiss", () => back(page));

  await button(page, "Cancel").click();
  await button(page, "Edit").click();
  await field(page, "Name").click();
  await back(page);
  await expect(dialog(page)).toBeHidden();
});

test("an instant double click or double Enter makes one of anything", async ({ page, tenant }) => {
  const receiver = await startReceiver();
  const sent = [];
  page.on("request", (request) => {
    const { pathname } = new URL(request.url());
    if (request.method() === "POST" && !pathname.endsWith("/preview")) sent.push(pathname);
  });
  // Both come before the page can render, as they do on a busy computer.
  const clickTwice = (target) =>
    target.evaluate((element) => {
      element.click();
      element.click();
    });
  const enterTwice = (target) =>
    target.evaluate(({ form }) => {
      form.requestSubmit();
      form.requestSubmit();
    });

  await page.goto("/settings/api-keys");
  await button(page, "Create key").click();
  await field(page, "Name").fill("One");
  await enterTwice(field(page, "Name"));
  await expect(copyable(page, "key")).toBeVisible();
  // When the server is quick, the second click lands on whatever has appeared.
  await button(page, "Done").dispatchEvent("click", { detail: 2 });
  await expect(copyable(page, "key")).toBeVisible();

  await page.goto("/evidence");
  await button(page, "New export").click();
  await clickTwice(button(page, "Start export"));
  await expect(dialog(page)).toBeHidden();

  await page.goto("/connectors");
  await button(page, "Add connector").click();
  await field(page, "Name").fill("One");
  await page.getByRole("radio", { name: /REST/ }).check();
  await page.getByLabel(/URL/).fill(receiver.url);
  await clickTwice(button(page, "Add"));
  await expect(copyable(page, "secret")).toBeVisible();

  await page.goto("/pipelines/new");
  await field(page, "Name").fill("One");
  await field(page, "Read from").selectOption("records");
  await clickTwice(button(page, "Save"));
  await expect(button(page, "Saved")).toBeVisible();

  await page.goto("/privacy-requests?new=export&subject=c-1");
  await clickTwice(button(page, "Start export"));
  await expect(page).toHaveURL(/request=/);

  expect(sent.map((path) => path.replace("/api/v1/", ""))).toEqual([
    "api-keys",
    "compliance/exports",
    "connectors",
    "pipelines",
    "dsar",
  ]);
  expect((await tenant.api("GET", "/dsar")).total).toBe(1);
  receiver.close();
});
