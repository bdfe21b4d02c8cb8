<!-- @component Shows a value once it is there, and the loading and error states until then. -->
<script lang="ts" generics="T">
  import type { Snippet } from "svelte";
  import { CircleX, RefreshCw, SearchX } from "@/icons";
  import type { Live } from "@/state";
  import Button from "../controls/Button.svelte";
  import Empty from "./Empty.svelte";

  interface Props {
    from: Pick<Live<T>, "value" | "failure" | "refresh">;
    padded?: boolean;
    children: Snippet<[T]>;
  }

  const { from, padded, children }: Props = $props();
</script>

{#if from.failure?.code === "not_found"}
  <Empty icon={SearchX} title="Not found" text={from.failure.message} />
{:else if from.failure}
  <Empty icon={CircleX} tone="bad" title="This could not be loaded" text={from.failure.message}>
    <Button icon={RefreshCw} onclick={() => from.refresh()}>Try again</Button>
  </Empty>
{:else if from.value === undefined}
  <div class={["skeleton stack loose", { padded }]} role="status" aria-label="Loading">
    {#each [45, 80, 62] as width (width)}<span style:width="{width}%"></span>{/each}
  </div>
{:else}
  {@render children(from.value)}
{/if}

<style>
  /* Most answers come at once, and then nothing should flash. */
  .skeleton {
    animation: appear 0.2s 0.15s backwards;
  }

  .padded {
    padding: var(--s4);
  }

  span {
    height: 12px;
    border-radius: var(--radius-s);
    background: var(--pressed);
  }

  @keyframes appear {
    from {
      opacity: 0;
    }
  }
</style>
