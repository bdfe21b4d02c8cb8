import "./styles/fonts.css";
import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/controls.css";
import { mount } from "svelte";
import App from "./shell/App.svelte";
import { theme } from "./state/theme.svelte";

await theme.restore();
mount(App, { target: document.body });
