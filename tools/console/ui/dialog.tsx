import { type ComponentChildren, createContext, type VNode } from "preact";
import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import { useTask } from "../app/use-task.ts";
import { Button, Form, type Values } from "./form.tsx";
import { Failure } from "./notice.tsx";

/** Closes the dialog that a `DialogButton` opened. */
export const CloseDialog = createContext((): void => {});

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

interface FormDialogProps extends Omit<DialogProps, "onClose"> {
  /** Its button's text, where that is not the title. With `false` it can only be closed. */
  action?: string | false;
  onSubmit(values: Values): unknown;
}

/** Stays open until `onSubmit` has succeeded, so an error loses nothing that was typed. */
export function FormDialog({ title, action = title, onSubmit, children }: FormDialogProps): VNode {
  const close = useContext(CloseDialog);
  const { busy, error, run } = useTask();
  async function submit(values: Values): Promise<void> {
    const work = onSubmit(values);
    if (work) await work;
    close();
  }
  return (
    <Dialog title={title} onClose={close}>
      <Form onSubmit={(values) => run(() => submit(values))}>
        {children}
        <div class="actions end">
          <Failure error={error} />
          <Button onClick={close}>Close</Button>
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
  onClosed?(): void;
  children: VNode;
}

/** The dialog keeps the data that it opened with, so it never acts on a change that the operator has not seen. */
export function DialogButton({ text, onClosed, children, ...button }: OpenerProps): VNode {
  const [dialog, setDialog] = useState<VNode>();
  function close(): void {
    setDialog(undefined);
    onClosed?.();
  }
  return (
    <>
      <Button {...button} onClick={() => setDialog(children)}>
        {text}
      </Button>
      <CloseDialog.Provider value={close}>{dialog}</CloseDialog.Provider>
    </>
  );
}
