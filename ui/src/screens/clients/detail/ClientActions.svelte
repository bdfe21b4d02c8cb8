<script lang="ts">
  import { call, type ClientAction, type ClientDetail } from "@/api";
  import {
    Ban,
    Braces,
    Check,
    FileJson,
    Layers,
    Pencil,
    Power,
    RotateCw,
    ShieldCheck,
  } from "@/icons";
  import { attempt, confirm, href, route } from "@/state";
  import { Button, Menu, type MenuItem } from "@/widgets";
  import { CHANGES } from "../changes";

  interface Props {
    client: ClientDetail;
    onchange: (action: ClientAction) => void;
    onedit: () => void;
    onclaims: () => void;
    onrotate: () => void;
    onpromote: () => void;
  }

  const { client, onchange, onedit, onclaims, onrotate, onpromote }: Props = $props();
  const { client_id, kind, status } = $derived(client);

  function admit(action: "approve" | "enable") {
    const selection = { listed: { ids: [client_id], groups: [] } };
    void attempt(
      () => call("change_clients", { selection, action }),
      `${CHANGES[action].done} the client.`,
    );
  }

  function block() {
    const args = { client_id };
    confirm({
      title: "Block this client?",
      consequence:
        "Its codes and tokens stop working at once, and its URL is refused until you enable it again.",
      action: "Block",
      run: () => call("block_client", args),
      done: "Blocked the client.",
    });
  }

  const change = (action: ClientAction): MenuItem => ({
    ...CHANGES[action],
    label: `${CHANGES[action].verb}…`,
    run: () => onchange(action),
  });

  const items = $derived(
    [
      kind === "user-defined" && { label: "Edit the claims…", icon: Braces, run: onclaims },
      client.secret !== "none" && {
        label: "Rotate the secret…",
        icon: RotateCw,
        run: onrotate,
      },
      kind === "dcr" && { label: "Promote to user-defined…", icon: ShieldCheck, run: onpromote },
      kind === "dcr" && {
        label: "Show look-alikes",
        icon: Layers,
        run: () => route.set({ group: client.group }),
      },
      status !== "disabled" &&
        (kind === "cimd"
          ? { label: "Block…", icon: Ban, danger: true, run: block }
          : change("disable")),
      change("remove"),
    ].filter((item) => item !== false),
  );
</script>

{#if status === "pending"}
  <Button variant="primary" icon={Check} onclick={() => admit("approve")}>Approve</Button>
{:else if status === "disabled"}
  <Button icon={Power} onclick={() => admit("enable")}>Enable</Button>
{/if}
{#if kind === "cimd"}
  <Button icon={FileJson} href={href("documents", { url: client_id })}>Document</Button>
{:else}
  <Button icon={Pencil} onclick={onedit}>Edit</Button>
{/if}
<Menu label="More actions" {items} />
