<script lang="ts">
  import type { Status } from "@/api";
  import { CircleX } from "@/icons";
  import { locate } from "@/screens";
  import { route } from "@/state";
  import { provideServer } from "@/state/server";
  import { Button, Empty } from "@/widgets";
  import Banners from "./Banners.svelte";
  import Header from "./Header.svelte";
  import Overlays from "./Overlays.svelte";
  import Sidebar from "./Sidebar.svelte";
  import StatusBar from "./StatusBar.svelte";

  const server: { status: Status; connected: boolean } = $props();
  provideServer({
    get status() {
      return server.status;
    },
    get connected() {
      return server.connected;
    },
  });

  const { screen, view } = $derived(locate(route.path));
</script>

<svelte:head><title>{screen.title} · Anteroom</title></svelte:head>

<div class="frame">
  <Sidebar current={screen} />
  <main class="card">
    <Banners />
    <Header {screen} current={view} />
    {#key view}
      <svelte:boundary onerror={reportError}>
        <view.component />
        {#snippet failed(error, reset)}
          <Empty icon={CircleX} tone="bad" title="This screen has a fault" text={String(error)}>
            <Button onclick={reset}>Show it again</Button>
          </Empty>
        {/snippet}
      </svelte:boundary>
    {/key}
  </main>
  <StatusBar />
</div>
<Overlays />

<style>
  .frame {
    display: grid;
    grid-template: minmax(0, 1fr) auto / clamp(168px, 15vw, 204px) minmax(0, 1fr);
    height: 100%;
  }

  main {
    display: flex;
    flex-direction: column;
    margin: var(--s2) var(--s2) 0 0;
    overflow: hidden;
    box-shadow: var(--shadow-s);
  }
</style>
