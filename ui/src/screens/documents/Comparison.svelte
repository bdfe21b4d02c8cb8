<script lang="ts">
  import type { JsonValue, MemberChange } from "@/api";
  import { ShieldAlert } from "@/icons";
  import { live } from "@/state";
  import { plain, reindented } from "@/text/json";
  import { Badge, Diff, Loaded } from "@/widgets";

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
    <ul class="stack" aria-label="Changed members">
      {#each changes as change (change.member)}
        {@const [gone, come] = sides(change)}
        <li>
          <div class="row">
            <code class="medium">{change.member}</code>
            {#if change.security}<Badge
                tone="warn"
                icon={ShieldAlert}
                label="Matters for security"
              />{/if}
          </div>
          {#each gone as value, index (index)}<del class="mono toned" data-tone="bad">
              − {plain(value)}
            </del>{/each}
          {#each come as value, index (index)}<ins class="mono toned" data-tone="good">
              + {plain(value)}
            </ins>{/each}
        </li>
      {:else}
        <li class="muted">No member differs: only the spelling does.</li>
      {/each}
    </ul>
    <Diff before={reindented(from.body)} after={reindented(to.body)} {titles} />
  {/snippet}
</Loaded>

<style>
  del,
  ins {
    display: block;
    padding: 2px 0 0 var(--s3);
    text-decoration: none;
  }
</style>
