<script lang="ts">
  import type { Status } from "@/api";
  import { live } from "@/state";
  import { watchChanges } from "@/state/changes";
  import { Loaded } from "@/widgets";
  import Frame from "./Frame.svelte";

  const latest = live("status");
  let connected = $state(true);
  void watchChanges((now) => (connected = now));

  // A server that stops answering must not take the screens, and what was typed in them, with it.
  let status = $state.raw<Status>();
  $effect.pre(() => {
    if (latest.value) status = latest.value;
  });
</script>

{#if status}
  <Frame {status} {connected} />
{:else}
  <Loaded from={latest} padded><span></span></Loaded>
{/if}
