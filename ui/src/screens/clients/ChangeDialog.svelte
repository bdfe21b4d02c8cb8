<!-- @component Shows whom an action would touch, and then takes it. -->
<script lang="ts">
  import { call, type ClientAction, type Selection } from "@/api";
  import { KindBadge } from "@/oauth";
  import { live, toast } from "@/state";
  import { count, number } from "@/text/words";
  import { Dialog, Loaded, Notice, Time } from "@/widgets";
  import { CHANGES } from "./changes";

  interface Props {
    action: ClientAction;
    selection: Selection;
    ondone: (action: ClientAction) => void;
    onclose: () => void;
  }

  const { action, selection, ondone, onclose }: Props = $props();
  const preview = live("preview_clients", () => ({ selection }));
  const { verb, done, danger, consequence } = $derived(CHANGES[action]);
  const clients = $derived(preview.value?.clients ?? 0);

  async function run() {
    const [past, taken] = [done, action];
    const changed = await call("change_clients", { selection, action });
    toast(`${past} ${count(changed, "client")}.`);
    ondone(taken);
  }
</script>

<Dialog
  title="{verb} {preview.value ? count(clients, 'client') : 'clients'}?"
  description={consequence}
  submit={{ label: verb, danger, run, disabled: clients === 0 }}
  {onclose}
>
  <Loaded from={preview}>
    {#snippet children({ sample, used, grants })}
      {#if danger && used > 0}
        <Notice tone="warn">
          {count(used, "client has", "clients have")} been used, and {count(grants, "grant")} will end.
        </Notice>
      {/if}
      <ul class="entries card divided">
        {#each sample as client (client.client_id)}
          <li class="row">
            <bdi class="medium truncate grow" title={client.client_id}>
              {client.client_name ?? client.client_id}
            </bdi>
            <span class="muted small">
              {#if client.last_used_at}used <Time at={client.last_used_at} />{:else}never used{/if}
            </span>
            <KindBadge kind={client.kind} local={client.local} />
          </li>
        {:else}
          <li class="muted">No client matches.</li>
        {/each}
        {#if clients > sample.length}<li class="muted">
            and {number(clients - sample.length)} more
          </li>{/if}
      </ul>
    {/snippet}
  </Loaded>
</Dialog>
