<script lang="ts">
  import { KeyRound } from "@/icons";
  import { ScopeList } from "@/oauth";
  import { href, live } from "@/state";
  import { count } from "@/text/words";
  import { Button, Empty, Loaded, Time } from "@/widgets";
  import { revokeGrant } from "../../tokens/revoke";

  const { id }: { id: string } = $props();
  const grants = live("list_grants", () => ({ query: { client_id: id, limit: 20 } }));
</script>

<Loaded from={grants}>
  {#snippet children({ rows, total })}
    {#if total}
      <ul class="entries card divided">
        {#each rows as grant (grant.id)}
          <li class="row">
            <div class="stack grow">
              <p>
                <strong>{grant.user}</strong>
                <span class="muted">used <Time at={grant.last_used_at} /></span>
              </p>
              <ScopeList scopes={grant.scope} />
            </div>
            <Button small onclick={() => revokeGrant(grant)}>Revoke</Button>
          </li>
        {/each}
      </ul>
      <p>
        <a class="link" href={href("tokens", { client: id })}>
          See {count(total, "grant")} in Tokens
        </a>
      </p>
    {:else}
      <Empty
        icon={KeyRound}
        title="No grants"
        text="Each user who signs in with this client appears here."
      />
    {/if}
  {/snippet}
</Loaded>
