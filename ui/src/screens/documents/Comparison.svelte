<script lang="ts">
  import type { JsonValue, MemberChange } from "@/api";
  import { ShieldAlert } from "@/icons";
  import { live } from "@/state";
  import { reindented } from "@/text/json";
  import { visible } from "@/text/visible";
  import { Badge, Changes, Diff, Loaded } from "@/widgets";

  interface Props {
    url: string;
    from: number;
    to: number;
    titles: [string, string];
  }

  const { url, from, to, titles }: Props = $props();
  const diff = live("diff_snapshots", () => ({ url, from, to }));

  /** A list's entries where they came and went, and else the whole value. */
  function sides({ before, after, added, removed }: MemberChange): [JsonValue[], JsonValue[]] {
    if (added.length || removed.length) return [removed, added];
    return [before === null ? [] : [before], after === null ? [] : [after]];
  }
</script>

<Loaded from={diff}>
  {#snippet children({ from, to, changes })}
    <ul class="stack loose" aria-label="Changed members">
      {#each changes as change (change.member)}
        {@const [removed, added] = sides(change)}
        <li class="stack">
          <div class="row">
            <code class="medium">{visible(change.member)}</code>
            {#if change.security}<Badge
                tone="warn"
                icon={ShieldAlert}
                label="Matters for security"
              />{/if}
          </div>
          <Changes {removed} {added} />
        </li>
      {:else}
        <li class="muted">No member differs: only the spelling does.</li>
      {/each}
    </ul>
    <Diff before={reindented(from.body)} after={reindented(to.body)} {titles} />
  {/snippet}
</Loaded>
