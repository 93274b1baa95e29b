import { h, render } from "preact";
import { App } from "./app/app.tsx";

render(h(App, null), document.body);
