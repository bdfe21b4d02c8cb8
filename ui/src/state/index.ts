export { clock } from "./clock.svelte";
export { confirm } from "./confirmation.svelte";
export { download } from "./download";
export { live, type Live } from "./live.svelte";
export { href, route } from "./route.svelte";
export { paged, whole, type Rows } from "./rows.svelte";
export { useServer } from "./server";
export { Task } from "./task.svelte";
export { attempt, toast } from "./toasts.svelte";
