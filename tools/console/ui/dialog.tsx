import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { useTask } from "../app/use-task.ts";
import { Button, Form, type Values } from "./form.tsx";
import { Failure } from "./notice.tsx";

interface DialogProps {
  title: string;
  onClose(): void;
  children: ComponentChildren;
}

export function Dialog({ title, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing, unlike removing, gives the focus back to the button that opened it.
    return () => element?.close();
  }, []);

  return (
    <dialog
      ref={dialog}
      aria-label={title}
      onCancel={(event) => {
        event.preventDefault();
        onClose();
      }}
    >
      <h2>{title}</h2>
      {children}
    </dialog>
  );
}

interface FormDialogProps extends DialogProps {
  /** Its button's text, where that is not the title. With `false` it can only be closed. */
  action?: string | false;
  onSubmit(values: Values): unknown;
}

/** Stays open until `onSubmit` has succeeded, so an error loses nothing that was typed. */
export function FormDialog({ title, action = title, onSubmit, onClose, children }: FormDialogProps): VNode {
  const { busy, error, run } = useTask();
  async function submit(values: Values): Promise<void> {
    const work = onSubmit(values);
    if (work) await work;
    onClose();
  }
  return (
    <Dialog title={title} onClose={onClose}>
      <Form onSubmit={(values) => run(() => submit(values))}>
        {children}
        <div class="actions end">
          <Failure error={error} />
          <Button onClick={onClose}>Close</Button>
          {action && (
            <Button primary busy={busy}>
              {action}
            </Button>
          )}
        </div>
      </Form>
    </Dialog>
  );
}

interface OpenerProps {
  text: string;
  primary?: boolean;
  busy?: boolean;
  children(close: () => void): VNode;
}

/** The dialog keeps the data that it opened with, so it never acts on a change that the operator has not seen. */
export function DialogButton({ text, children, ...button }: OpenerProps): VNode {
  const [dialog, setDialog] = useState<VNode>();
  return (
    <>
      <Button {...button} onClick={() => setDialog(children(() => setDialog(undefined)))}>
        {text}
      </Button>
      {dialog}
    </>
  );
}
