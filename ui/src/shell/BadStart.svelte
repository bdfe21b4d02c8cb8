<script lang="ts">
  import { type ErrorCode, type Failure, host } from "@/api";
  import { RefreshCw } from "@/icons";
  import { Task } from "@/state";
  import { Button, FailureNotice, TextField } from "@/widgets";
  import Logo from "./Logo.svelte";

  interface Props {
    failure: Failure;
    busy: boolean;
    onstart: (port: number | null) => void;
  }

  const TITLES: Partial<Record<ErrorCode, string>> = {
    port_taken: "The port is taken",
    folder_in_use: "The data folder is in use",
    keychain: "The keychain cannot be used",
    bad_setting: "A setting is wrong",
    storage: "The data folder cannot be opened",
    unauthorized: "This address lacks the console’s token",
    unavailable: "The server does not answer",
  };

  const { failure, busy, onstart }: Props = $props();
  let port = $state("7592");
  const valid = $derived(/^\d{1,5}$/.test(port.trim()) && Number(port) <= 65535);

  const leaving = new Task();
  let isTeams = $state(false);
  void host.team?.isChosen().then((chosen) => (isTeams = chosen));

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    if (valid) onstart(Number(port));
  }
</script>

<form class="card stack loose" {onsubmit}>
  <div class="row">
    <Logo size={44} />
    <div>
      <h1>
        {isTeams
          ? "The team database cannot be opened"
          : (TITLES[failure.code] ?? "The server could not start")}
      </h1>
      <p class="muted">Your clients, keys and settings are untouched.</p>
    </div>
  </div>
  <FailureNotice failure={leaving.failure ?? failure} />
  {#if failure.code === "port_taken"}
    <TextField
      mono
      label="Another port"
      hint="For this run only; 0 takes any free port. The issuer changes with it."
      faults={valid ? [] : [{ tone: "bad", text: "A port is a whole number from 0 to 65535." }]}
      bind:value={port}
    />
  {/if}
  <div class="actions row">
    {#if isTeams}
      <Button onclick={() => leaving.run(async () => host.team?.disconnect())}>Disconnect</Button>
    {/if}
    <Button icon={RefreshCw} {busy} onclick={() => onstart(null)}>Try again</Button>
    {#if failure.code === "port_taken"}
      <Button type="submit" variant="primary" disabled={!valid}>Start on this port</Button>
    {/if}
  </div>
</form>

<style>
  form {
    width: min(500px, 92vw);
    padding: var(--s5);
    box-shadow: var(--shadow-s);
  }

  h1 {
    font-size: var(--text-l);
  }

  .actions {
    justify-content: flex-end;
  }
</style>
