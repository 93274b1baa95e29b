import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import { supportMessageFor } from "../../../functions/refunds/ledger/support-message.ts";
import type { Refund } from "../../client/types.ts";
import { CloseDialog, Dialog } from "../ui/dialog.tsx";
import { Button } from "../ui/form.tsx";
import { Facts } from "../ui/page.tsx";
import { useCopy } from "../ui/use-copy.ts";
import { count } from "../words/figures.ts";

/** Some mail programs silently truncate a longer link, which would drop cases. */
const MAX_MAILTO_LENGTH = 1900;

interface Props {
  refunds: Refund[];
  onSent: false | ((note: string) => void);
}

export function SupportDialog({ refunds, onSent }: Props): VNode {
  const close = useContext(CloseDialog);
  const { to, subject, body } = supportMessageFor(refunds);
  const [copy, said] = useCopy(body);

  const blank = `mailto:${to}?subject=${encodeURIComponent(subject)}`;
  const whole = `${blank}&${new URLSearchParams({ body: body.replace(/\r?\n/g, "\r\n") })}`.replaceAll(
    "+",
    "%20",
  );
  const fits = whole.length <= MAX_MAILTO_LENGTH;

  function acknowledge(): void {
    close();
    if (onSent) onSent("Asked NetPG's support.");
  }

  return (
    <Dialog title={`Write to support about ${count(refunds.length, "case")}`} onClose={close}>
      <Facts of={{ To: to, Subject: subject }} />
      <textarea aria-label="Message" rows={12} readOnly>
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
        <Button onClick={close}>Close</Button>
        {onSent && (
          <Button primary onClick={acknowledge}>
            I have sent it: acknowledge
          </Button>
        )}
      </div>
    </Dialog>
  );
}
