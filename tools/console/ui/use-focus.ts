import type { RefObject } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** Moves the focus to an element whenever `cause` becomes something new. */
export function useFocus<T extends HTMLElement>(cause: unknown): RefObject<T | null> {
  const element = useRef<T>(null);
  useLayoutEffect(() => {
    if (cause) element.current?.focus();
  }, [cause]);
  return element;
}
