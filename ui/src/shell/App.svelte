<!-- @component Starts the server, and shows either the console or why it could not start. -->
<script lang="ts">
  import { host } from "@/api";
  import { Task } from "@/state";
  import BadStart from "./BadStart.svelte";
  import Logo from "./Logo.svelte";
  import Shell from "./Shell.svelte";

  const starting = new Task();
  let started = $state(false);

  async function start(port: number | null) {
    if (await starting.run(() => host.start(port))) started = true;
  }

  void start(null);
</script>

{#if started}
  <Shell />
{:else}
  <main>
    {#if starting.failure}
      <BadStart failure={starting.failure} busy={starting.busy} onstart={start} />
    {:else}
      <div class="starting stack muted" role="status"><Logo size={56} />Starting the server…</div>
    {/if}
  </main>
{/if}

<style>
  main {
    display: grid;
    place-items: center;
    height: 100%;
  }

  .starting {
    align-items: center;
  }
</style>
