import type { VNode } from "preact";
import { Button, Field, Form } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { savedKey, signIn } from "./session.ts";
import { Shell } from "./shell.tsx";
import { useLoad, useTask } from "./use-task.ts";

export function App(): VNode {
  const session = useLoad(async () => {
    const key = savedKey();
    if (key) await signIn(key);
    return key ? "open" : "none";
  });
  const task = useTask();

  if (session.value === "open") return <Shell />;
  if (session.busy && !session.value && !session.error) return <Notice>Loading…</Notice>;
  return (
    <main class="sign-in">
      <Form onSubmit={({ key = "" }) => task.run(() => signIn(key).then(session.reload))}>
        <p class="brand">Refunds</p>
        <h1>Sign in</h1>
        <Field
          label="Your key"
          hint="An operator's or a viewer's. It is kept until you sign out or close this tab."
          name="key"
          type="password"
          autocomplete="current-password"
          required
          autofocus
        />
        <Failure error={task.error ?? session.error} />
        <Button primary busy={task.busy}>
          Sign in
        </Button>
      </Form>
    </main>
  );
}
