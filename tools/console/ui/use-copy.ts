import { useState } from "preact/hooks";

/** Gives a function that copies `text`, and a message that says whether that worked. */
export function useCopy(text: string): [copy: () => void, said: string] {
  const [said, say] = useState("");
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(text).then(
      () => say("Copied. Paste it into your email."),
      () => say("The browser would not copy it. Select it, and copy it yourself."),
    );
  return [copy, said];
}
