<script lang="ts">
  import { host } from "@/api";
  import { Bell, CircleX, Database, Globe, Keyboard, Radio } from "@/icons";
  import { useServer } from "@/state";
  import { theme } from "@/state/theme.svelte";
  import { Badge, Button, Identifier } from "@/widgets";
  import BackgroundDialog from "./BackgroundDialog.svelte";
  import { overlay } from "./keyboard.svelte";
  import { THEMES } from "./themes";

  const server = useServer();
  const { label, icon, next } = $derived(THEMES[theme.chosen]);
  let choosing = $state(false);
</script>

<footer class="row small muted">
  <span class="state row medium toned" data-tone={server.connected ? "good" : "bad"}>
    {#if server.connected}<Radio />{server.status.started_at
        ? "Running"
        : "Connected"}{:else}<CircleX />No answer{/if}
  </span>
  <Identifier text={server.status.issuer} what="issuer" />
  {#if server.status.team_database}
    <Badge tone="accent" icon={Database} label="Team: {server.status.team_database}" />
  {/if}
  {#if server.status.exposure}
    <Badge tone="warn" icon={Globe} label="Exposed" title={server.status.exposure} />
  {/if}
  <span class="grow"></span>
  {#if host.background}
    <Button
      variant="ghost"
      small
      icon={Bell}
      label="Tray and notifications"
      onclick={() => (choosing = true)}
    />
  {/if}
  <Button
    variant="ghost"
    small
    icon={Keyboard}
    label="Keyboard shortcuts"
    onclick={() => (overlay.open = "shortcuts")}
  />
  <Button variant="ghost" small {icon} label="Theme: {label}" onclick={() => theme.choose(next)} />
</footer>

{#if choosing}<BackgroundDialog onclose={() => (choosing = false)} />{/if}

<style>
  footer {
    grid-column: 1 / -1;
    height: 30px;
    padding: 0 var(--s3) 0 17px;
  }

  .state {
    flex: none;
    gap: 10px;
    margin-right: var(--s1);
  }
</style>
