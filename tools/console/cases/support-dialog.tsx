import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { supportMessageFor } from "../../../functions/refunds/ledger/support-message.ts";
import type { Refund } from "../../client/types.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Button } from "../ui/form.tsx";
import { Facts } from "../ui/page.tsx";
import { count } from "../words/figures.ts";

/** Some mail programs cut a longer link short without a word, which would drop cases. */
const MAX_MAILTO_LENGTH = 1900;

export function SupportDialog({
  refunds,
  onClose,
  onSent,
}: {
  refunds: Refund[];
  onClose(): void;
  onSent?(): void;
}): VNode {
  const { to, subject, body } = supportMessageFor(refunds);
  const text = useRef<HTMLTextAreaElement>(null);
  const [said, say] = useState("");

  const blank = `mailto:${to}?subject=${encodeURIComponent(subject)}`;
  const whole = `${blank}&${new URLSearchParams({ body: body.replace(/\r?\n/g, "\r\n") })}`.replaceAll(
    "+",
    "%20",
  );
  const fits = whole.length <= MAX_MAILTO_LENGTH;

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(body);
      say("Copied. Paste it into your email.");
    } catch {
      text.current?.select();
      say("Selected. Copy it with your keyboard.");
    }
  }

  return (
    <Dialog title={`Write to support about ${count(refunds.length, "case")}`} onClose={onClose}>
      <Facts of={{ To: to, Subject: subject }} />
      <textarea ref={text} aria-label="Message" rows={12} readOnly>
        {body}
      </textarea>
      <div class="actions">
        <Button onClick={copy}>Copy message</Button>
        <a class="button" href={fits ? whole : blank} onClick={fits ? undefined : copy}>
          {fits ? "Open in email" : "Copy, and open a blank email"}
        </a>
        <span class="quiet" role="status">
          {said}
        </span>
      </div>
      <div class="actions end">
        <Button onClick={onClose}>Close</Button>
        {onSent && (
          <Button primary onClick={onSent}>
            I have sent it: acknowledge
          </Button>
        )}
      </div>
    </Dialog>
  );
}
