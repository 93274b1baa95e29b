import type { ComponentChildren, PartialInputHTMLAttributes, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useFocus } from "./use-focus.ts";

/** The fields that are filled in, trimmed. */
export type Values = Record<string, string | undefined>;

interface FormProps {
  onSubmit(values: Values): void;
  onInput?(): void;
  class?: string;
  id?: string;
  children: ComponentChildren;
}

export function valuesOf(form: HTMLFormElement): Values {
  const fields = [...new FormData(form)];
  return Object.fromEntries(fields.map(([name, value]) => [name, String(value).trim() || undefined]));
}

export function Form({ onSubmit, ...rest }: FormProps): VNode {
  function submit(event: Event): void {
    event.preventDefault();
    onSubmit(valuesOf(event.target as HTMLFormElement));
  }
  return <form method="post" onSubmit={submit} {...rest} />;
}

type InputProps = Omit<PartialInputHTMLAttributes<HTMLInputElement>, "list" | "role" | "type">;

interface FieldProps extends InputProps {
  label: string;
  name: string;
  hint?: string;
  initial?: string;
  type?: "text" | "password" | "search" | "date";
}

/** For a field that holds one of NetPG's references. */
export const NETPG_REFERENCE = { pattern: "\\s*[A-Za-z0-9]{1,64}\\s*", title: "Letters and digits only" };

export const NOT_BLANK = { required: true, pattern: ".*\\S.*" };

export const NOTE = {
  ...NOT_BLANK,
  name: "note",
  maxLength: 1000,
  hint: "It goes in the history, where the shop can read it.",
};

export const SEARCH = {
  label: "Search",
  name: "q",
  type: "search",
  maxLength: 128,
  placeholder: "Order, name, sale, amount or NetPG's reference",
} as const;

export function Field({ label, hint, initial = "", type = "text", ...rest }: FieldProps): VNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  // Back and Forward change `initial`, which must then replace whatever was typed.
  useLayoutEffect(() => {
    if (input.current) input.current.value = initial;
  }, [initial]);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        autocomplete="off"
        ref={input}
        type={type as "text"}
        aria-describedby={hint && `${id}-hint`}
        {...rest}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface SelectProps {
  label: string;
  name?: string;
  options: [value: string, text: string][];
  initial?: string;
  onChange?(value: string, form: HTMLFormElement | null): void;
}

export function Select({ label, name, options, initial, onChange }: SelectProps): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} name={name} onChange={({ currentTarget: { value, form } }) => onChange?.(value, form)}>
        {options.map(([value, text]) => (
          <option key={value} value={value} selected={value === initial}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

interface ChoiceProps extends InputProps {
  label: ComponentChildren;
  hint?: string;
  focused?: boolean;
}

export function Checkbox({ label, hint, focused, ...input }: ChoiceProps & { type?: "radio" }): VNode {
  return (
    <label class="choice">
      <input type="checkbox" ref={useFocus<HTMLInputElement>(focused)} {...input} />
      <span>
        {label} {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

/** One of several answers, of which the operator must give one. */
export function Choice({ label, ...rest }: ChoiceProps): VNode {
  return <Checkbox type="radio" required label={<strong>{label}</strong>} {...rest} />;
}

/** A statement that the operator must tick before the form can be sent. */
export function Claim({ children }: { children: ComponentChildren }): VNode {
  return <Checkbox required label={children} />;
}

interface ButtonProps {
  onClick?(): void;
  primary?: boolean;
  busy?: boolean;
  /** The ID of the form that it sends, if it is not inside it. */
  form?: string;
  children: ComponentChildren;
}

export function Button({ onClick, primary, busy, form, children }: ButtonProps): VNode {
  // Ignore the second click of a double click: the next step's button may now be under the pointer.
  const press = (event: MouseEvent): void =>
    event.detail > 1 || busy ? event.preventDefault() : onClick?.();
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={primary ? "primary" : undefined}
      form={form}
      aria-disabled={busy}
      onClick={press}
    >
      {children}
    </button>
  );
}
