<script lang="ts">
  import type { JsonValue, MemberChange } from "@/api";
  import { ShieldAlert } from "@/icons";
  import { visible } from "@/text/visible";
  import { Badge, Changes } from "@/widgets";

  const { changes }: { changes: MemberChange[] } = $props();

  /** A list's entries where they came and went, and else the whole value. */
  function sides({ before, after, added, removed }: MemberChange): [JsonValue[], JsonValue[]] {
    if (added.length || removed.length) return [removed, added];
    return [before === null ? [] : [before], after === null ? [] : [after]];
  }
</script>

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
      <Changes {removed} {added} risky={change.security} />
    </li>
  {:else}
    <li class="muted">No member differs: only the spelling does.</li>
  {/each}
</ul>
